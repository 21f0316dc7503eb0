"""Letters and numbers for satellites, in formats that know the real navigation systems only."""

from collections import Counter
from itertools import groupby

from designer.formats.orbits.satellite_names import NamedSatellite
from designer_core.gnss import systems

MOST_IN_A_LETTER = 99
# Those that most programs read, and that have the most numbers, come first.
_BORROWED = "GCERJIS"
# SP3 has L for low orbiters, and gives the rest no meaning.
_SPARE = "LABDFHKNOPQTUVWXYZ"


def system_letters(members: list[NamedSatellite]) -> dict[str, str]:
    """Each system's letter: its own, or else one that no other here has, while they last."""
    letters: dict[str, str] = {}
    names = list(dict.fromkeys(member.system for member in members))
    for name in names:
        letter = systems.LETTERS.get(systems.system_called(name))
        if letter and letter not in letters.values():
            letters[name] = letter
    free = [letter for letter in _BORROWED if letter not in letters.values()]
    return letters | dict(zip((name for name in names if name not in letters), free, strict=False))


def satellite_codes(members: list[NamedSatellite]) -> list[str]:
    """A different code such as C07 for each of up to 999 satellites. A real one keeps its own.

    A group that its system's letter has no room for goes whole to the spare letters.
    """
    letters, sizes = system_letters(members), Counter(member.system for member in members)
    codes = [""] * len(members)
    free = {letter: list(range(1, MOST_IN_A_LETTER + 1)) for letter in _BORROWED + _SPARE}
    for k, member in enumerate(members):
        own = systems.CODE.fullmatch(member.code)
        allowed = letters.get(member.system, "") + _SPARE
        if own and own[1] in allowed and int(own[2]) in free[own[1]]:
            free[own[1]].remove(int(own[2]))
            codes[k] = f"{own[1]}{int(own[2]):02}"
    unnamed = [k for k, code in enumerate(codes) if not code]
    for _, places in groupby(unnamed, lambda k: members[k].group):
        group = list(places)
        system = members[group[0]].system
        letter = letters.get(system, "")
        # A system that only borrows its letter stays in one piece, and so keeps one clock.
        needed = len(group) if systems.system_called(system) else sizes[system]
        fits = len(group) <= len(free.get(letter, ())) and needed <= MOST_IN_A_LETTER
        for k in group:
            letter = letter if fits else next(spare for spare in _SPARE if free[spare])
            codes[k] = f"{letter}{free[letter].pop(0):02}"
    return codes
