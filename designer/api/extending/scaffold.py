"""Write a new plugin package that works as it is."""

import keyword
import re
from os import PathLike
from pathlib import Path
from string import Template

from designer.formats.files.paths import DATA_FOLDER, expanded
from designer_core.errors import DesignerError
from plugins.declarations import TYPE_NAME
from plugins.registry import OWN_PACKAGE, installed

_TEMPLATES = DATA_FOLDER / "scaffold"
_FILES = {
    "pyproject.toml": "pyproject.toml.txt",
    "README.md": "README.md.txt",
    "$module.py": "orbit.py.txt",
    "tests/test_$module.py": "test.py.txt",
}


def new_plugin(name: str, out: str | PathLike[str] | None = None) -> Path:
    """Write an installable package with an orbit type called `name`, and return its folder."""
    if not TYPE_NAME.fullmatch(name) or not name[-1].isalnum():
        raise DesignerError(
            f"{name!r} cannot be a type's name. Use up to 40 letters, digits, - and _, "
            "starting with a letter, such as tundra."
        )
    if (taken := installed().named(name)) and taken.origin.package == OWN_PACKAGE:
        raise DesignerError(f"the name {taken.kind.name!r} is built in. Choose another.")
    words = re.split("[-_]+", name.lower())
    title = "".join(word.capitalize() for word in words)
    imported = ("Angle", "Annotated", "Elements", "Field", "OrbitType", "Search")
    values = {
        "name": name,
        "title": title + "Orbit" * (keyword.iskeyword(title) or title in imported),
        "module": "_".join(["designer", *words]),
        "package": "-".join(["designer", *words]),
    }
    folder = expanded(values["package"] if out is None else out)
    files = {folder / Template(path).substitute(values): source for path, source in _FILES.items()}
    try:
        if there := next((path for path in files if path.exists()), None):
            raise DesignerError(f"{there} already exists. Choose another --out.")
        for path, source in files.items():
            text = Template((_TEMPLATES / source).read_text(encoding="utf-8")).substitute(values)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise DesignerError(f"cannot write to {folder}: {error.strerror}.") from None
    return folder
