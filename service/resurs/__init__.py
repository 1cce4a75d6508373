"""Residual-life monitoring for pressure piping.

`open_site` and `assess_frame` work with pandas DataFrames, and `resurs.methods` holds the formulas.
"""

from typing import TYPE_CHECKING

from resurs.errors import ResursError

if TYPE_CHECKING:
    from resurs.frames import assess_frame, open_site

__all__ = ["ResursError", "assess_frame", "open_site"]
__version__ = "0.2.0"


def __getattr__(name: str) -> object:
    """pandas is loaded on the first use of these names, so that the command and the service do without."""
    if name not in __all__:
        raise AttributeError(f"module 'resurs' has no attribute {name!r}")
    from resurs import frames

    return getattr(frames, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
