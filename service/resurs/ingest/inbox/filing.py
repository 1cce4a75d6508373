"""Moves a file from the inbox to done/ or failed/, with its report beside it."""

import os
from itertools import count
from pathlib import Path

DONE, FAILED = "done", "failed"
REPORT_SUFFIX = ".report.txt"

_LONGEST_STEM_BYTES = 200


def file_away(path: Path, folder: Path, report: str) -> Path:
    """Moves the file into the folder, and gives its new path. Nothing is overwritten."""
    target = free_path(path, folder)
    move_with_report(path, target, report)
    return target


def free_path(path: Path, folder: Path) -> Path:
    """Where in the folder the file can go: under its own name, or with a number."""
    stem = os.fsencode(path.stem)[:_LONGEST_STEM_BYTES].decode(errors="ignore")
    names = (f"{stem}{f' ({number})' * (number > 1)}{path.suffix[:10]}" for number in count(1))
    paths = (folder / name for name in names)
    return next(one for one in paths if not os.path.lexists(one) and not os.path.lexists(report_of(one)))


def move_with_report(path: Path, target: Path, report: str) -> None:
    """The report comes first, so that no file is ever there without one."""
    target.parent.mkdir(exist_ok=True)
    try:
        report_of(target).write_text(report, encoding="utf-8", errors="replace")
        path.rename(target)
    except OSError:
        report_of(target).unlink(missing_ok=True)
        raise


def report_of(path: Path) -> Path:
    return path.with_name(path.name + REPORT_SUFFIX)
