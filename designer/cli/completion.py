"""What the shell offers for a value when Tab is pressed."""

import glob
import os.path
from collections.abc import Callable, Iterable

Completer = Callable[[str], list[str]]


def words(*choices: str) -> Completer:
    """One of a few words."""

    def complete(incomplete: str) -> list[str]:
        return [word for word in choices if word.startswith(incomplete)]

    return complete


def _or_files(names: Iterable[str], incomplete: str) -> list[str]:
    """The shell offers files only if nothing else is offered, so they come along with any name."""
    found = [name for name in names if name.startswith(incomplete)]
    paths = sorted(glob.glob(glob.escape(incomplete) + "*")) if found else []  # noqa: PTH207
    return found + [path + "/" * os.path.isdir(path) for path in paths]  # noqa: PTH112


def designs(incomplete: str) -> list[str]:
    """A preset or a file."""
    from designer.study.document import preset_names

    return _or_files(preset_names(), incomplete)


def regions(incomplete: str) -> list[str]:
    """A named region, a country once a letter is typed, or a file."""
    from designer.formats.regions.continents import CONTINENTS
    from designer.formats.regions.countries import countries
    from objectives.regions import NAMED

    names = [*(region.name for region in NAMED), *CONTINENTS]
    if incomplete:
        names += [c.name.lower().replace(" ", "-") for c in countries() if "." not in c.name]
    return _or_files(names, incomplete)


def orbit_types(incomplete: str) -> list[str]:
    """The last of some types between commas."""
    from plugins.registry import installed

    before = incomplete[: incomplete.rfind(",") + 1]
    return words(*(before + name for name in installed().types))(incomplete)


def figures(incomplete: str) -> list[str]:
    """A figure that a search can aim at."""
    from plugins.metric_spec import STATISTICS
    from plugins.registry import installed

    names = [
        name + ending
        for name, entry in installed().objectives.items()
        for ending in (
            [f".{statistic}" for statistic in STATISTICS] if entry.kind.per_site else ("",)
        )
    ]
    return words(*names)(incomplete)
