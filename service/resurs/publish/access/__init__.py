"""Who is asking, and whether they may read or change anything."""
