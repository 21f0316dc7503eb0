"""How every layer reports a user's mistake."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class DesignerError(ValueError):
    """A mistake in what was asked for. The message names the cause and the way out."""

    __module__ = "designer"  # tracebacks and pickles then use the public name


class DesignerWarning(UserWarning):
    """Something to know about a result that was computed all the same."""

    __module__ = "designer"


def warn(message: str) -> None:
    """Tell the user something about a result."""
    warnings.warn(message, DesignerWarning, stacklevel=3)


def unknown(kind: str, name: object, known: Iterable[str]) -> DesignerError:
    """The error for a name that is not among `known`, with the nearest one suggested."""
    names = list(known)
    typed = str(name).lower()
    nearest = difflib.get_close_matches(typed, names, n=1) or [
        candidate for candidate in names if typed and candidate.startswith(typed)
    ]
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return DesignerError(f"unknown {kind} {name!r}.{hint} Choose from: {', '.join(names)}.")


def plain_name(name: str) -> str:
    """A name without its case and separators, so that `BDS-3` finds `bds3`."""
    return "".join(letter for letter in name.lower() if letter not in "-_ ")


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any mistake reported inside the block."""
    try:
        yield
    except DesignerError as error:
        raise DesignerError(f"{place}: {error}") from None
