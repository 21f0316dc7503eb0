"""`designer init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import designer
from designer.cli.terminal import quoted, say


def init(
    path: Annotated[Path, Argument(metavar="[FILE]", help="The file to write.")] = Path(
        "study.toml"
    ),
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace the file if it exists.")
    ] = False,
) -> None:
    """Write a commented study that runs as it is.

    Example: designer init study.toml
    """
    written = designer.init(path, overwrite=overwrite)
    say(f"Wrote {written}. Edit it, or run it as it is:")
    say(f"  designer optimise {quoted(written)}")
