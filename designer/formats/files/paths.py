"""Paths as users type them, and the folder of what ships with the product."""

import os.path
from os import PathLike
from pathlib import Path

from designer_core.errors import DesignerError

DATA_FOLDER = Path(__file__).parents[2] / "data"


def expanded(name: str | PathLike[str]) -> Path:
    """A path with a leading `~` as the home folder. A name such as `~$sites.csv` stays as it is."""
    return Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser raises for such names)


def no_such_file(path: Path) -> DesignerError:
    """The error for a file that is not there."""
    return DesignerError(f"{path}: there is no such file. Check its name and folder.")
