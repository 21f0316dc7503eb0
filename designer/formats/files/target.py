"""A file to be written: checked before any long work, and then written whole or not at all."""

import shutil
import tempfile
from os import PathLike
from pathlib import Path

from designer.formats.files.paths import expanded
from designer_core.errors import DesignerError


def is_stream(path: Path) -> bool:
    """A pipe or a terminal holds nothing that could be lost, and must not be replaced."""
    return path.is_fifo() or path.is_char_device()


def check_target(file: str | PathLike[str], overwrite: bool) -> Path:
    """Refuse a file that exists, unless it may be replaced, or that cannot be written."""
    path = expanded(file)
    try:
        if path.is_dir():
            raise DesignerError(f"{path} is a folder. Give the name of a file.")
        if is_stream(path):
            return path
        if path.exists() and not overwrite:
            raise DesignerError(f"{path} already exists. Give another name, or add --overwrite.")
        if not (folder := path.resolve().parent).is_dir():
            raise DesignerError(f"cannot write {path}: there is no folder {folder}. Make it first.")
        if path.exists():
            path.open("ab").close()
        tempfile.TemporaryFile(dir=folder).close()
    except DesignerError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise DesignerError(f"cannot write {path}: {getattr(error, 'strerror', error)}.") from None
    return path


def write_whole(file: str | PathLike[str], content: bytes, overwrite: bool) -> Path:
    """Write a file. If that fails, whatever had its name is as it was."""
    path = check_target(file, overwrite)
    try:
        if is_stream(path):
            path.write_bytes(content)
            return path
        real = path.resolve()
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=real.parent) as folder:
            staged = Path(folder, "new")
            staged.write_bytes(content)
            if real.exists():
                shutil.copymode(real, staged)
            staged.replace(real)
    except OSError as error:
        raise DesignerError(f"cannot write {path}: {error.strerror}.") from None
    return path
