"""Rows to be written as a CSV file."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from designer.formats.files.target import check_target, write_whole
from designer.formats.tables.spreadsheet import csv_text
from designer_core.errors import DesignerError


def check_csv_path(path: str | PathLike[str], overwrite: bool) -> Path:
    """Refuse, before any work, a file that `save_csv` could not write."""
    if Path(path).suffix.lower() != ".csv":
        raise DesignerError(f"{path}: this result is written as CSV. End it in .csv.")
    return check_target(path, overwrite)


def save_csv(rows: Sequence[Mapping[str, Any]], path: str | PathLike[str], overwrite: bool) -> Path:
    """Write the rows under a header."""
    check_csv_path(path, overwrite)
    return write_whole(path, csv_text(rows).encode(), overwrite)
