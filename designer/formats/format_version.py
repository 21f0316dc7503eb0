"""The version of what users store: designs, studies, run folders and checkpoints."""

from designer_core.errors import DesignerError

FORMAT_VERSION = 1


def check_version(version: object) -> None:
    """Refuse a file that a later release wrote, before its other keys can mislead."""
    if not isinstance(version, int) or isinstance(version, bool) or version < 1:
        raise DesignerError(
            f"format_version = {version!r} is no version. Write format_version = {FORMAT_VERSION}."
        )
    if version > FORMAT_VERSION:
        raise DesignerError(
            f"its format_version is {version}, so a newer release wrote it. This one reads up to "
            f"{FORMAT_VERSION}. Upgrade constellation-designer."
        )
