"""What engineers do from the pages and the API. It stands above ingest, assess and publish, and uses all."""
