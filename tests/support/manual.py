"""The manual's pages, and the fenced blocks in them."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_BLOCK = re.compile(
    r"(?:[Ss]ave\sthis\sas\s`([^`]+)`:\s+)?^ *```([^\n]*?)( not-output)?\n(.*?)^ *```$",
    re.DOTALL | re.MULTILINE,
)


class Block(NamedTuple):
    file: str
    """The name that the page says to save it under, if any."""
    language: str
    not_output: str
    """The fence's mark that the block does not show what the block before it prints, if any."""
    text: str


def blocks(page):
    return [Block(*found) for found in _BLOCK.findall(page.read_text("utf-8"))]
