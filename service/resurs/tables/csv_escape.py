"""Keeps a spreadsheet from taking text in a CSV file for a formula."""

import re

_STARTS_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def as_text(cell: str) -> str:
    """The cell as it is written to a CSV file: behind an apostrophe, if it could start a formula."""
    return f"'{cell}" if _STARTS_A_FORMULA.match(cell) else cell


def as_typed(cell: str) -> str:
    """The inverse of `as_text`."""
    return cell[1:] if cell.startswith("'") and _STARTS_A_FORMULA.match(cell) else cell
