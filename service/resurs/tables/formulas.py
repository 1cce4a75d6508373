"""The former name of `csv_escape`."""

from resurs.tables.csv_escape import as_text, as_typed

__all__ = ["as_text", "as_typed"]
