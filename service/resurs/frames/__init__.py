"""Resurs from a notebook: DataFrames in and out. This is the only package that imports pandas."""

from resurs.frames.sites import Added, OpenSite, RejectedRowsWarning, open_site
from resurs.frames.standalone import assess_frame

__all__ = ["Added", "OpenSite", "RejectedRowsWarning", "assess_frame", "open_site"]
