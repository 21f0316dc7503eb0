"""Which satellites a pattern such as `G,E`, `C19-C46` or `STARLINK*` asks for."""

import fnmatch
import re
from collections.abc import Sequence

from designer_core.gnss.systems import BY_LETTER, CODE, code, system_called

_RANGE = re.compile(r"([A-Z]?)(\d{1,9}) ?(?:-|–|\.\.) ?\1?(\d{1,9})")
_SHORT_TERMS = re.compile(r"[A-Z](\d+(-[A-Z]?\d+)?)?")


def terms_of(pattern: str) -> list[str]:
    """The pattern's parts, which commas divide. Spaces or `+` do too between letters and codes."""
    terms = []
    for part in re.split("[,;]", pattern):
        words = re.split(r"[\s+]+", part.strip())
        short = all(_SHORT_TERMS.fullmatch(word.upper()) for word in words)
        terms += words if short else [part.strip()]
    return [term for term in terms if term]


def _numbered(letter: str, low: int, high: int, labels: Sequence[Sequence[str]]) -> set[int]:
    if letter:
        low, high = (int(code(letter, prn)[1:]) for prn in (low, high))
    form = re.compile(letter + r"(\d{1,9})")
    return {
        k
        for k, known in enumerate(labels)
        if any((found := form.fullmatch(label)) and low <= int(found[1]) <= high for label in known)
    }


def matching(term: str, labels: Sequence[Sequence[str]], systems: Sequence[str]) -> set[int]:
    """The satellites that one term picks. `labels` has each one's name, then its other names.

    A term is a system, a code, a number or a range of them, a whole name, a glob, or else a part
    of a name. The first of these that fits counts, so `C` never means every name with a C in it.
    """
    term = term.upper()
    wanted = {term.lower(), system_called(term)} - {""}
    if found := {k for k, system in enumerate(systems) if system.lower() in wanted}:
        return found
    if found := {k for k, known in enumerate(labels) if term in map(str.upper, known)}:
        return found
    if len(term) == 1 and term.isalpha():
        return _numbered(term, 0, 99, labels) if term.isascii() else set()
    if span := _RANGE.fullmatch(term):
        low, high = sorted((int(span[2]), int(span[3])))
        return _numbered(span[1], low, high, labels)
    if single := CODE.fullmatch(term) or re.fullmatch(r"()(\d{1,9})", term):
        return _numbered(single[1], int(single[2]), int(single[2]), labels)
    glob = re.compile(fnmatch.translate(term))
    if found := {k for k, known in enumerate(labels) if glob.match(known[0].upper())}:
        return found
    if found := {k for k, known in enumerate(labels) if term in known[0].upper()}:
        return found
    if set(term) <= set(BY_LETTER) and len(set(term)) == len(term):  # as in GREC
        return {k for letter in term for k in matching(letter, labels, systems)}
    return set()
