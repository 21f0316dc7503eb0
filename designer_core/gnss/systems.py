"""The navigation systems' letters and names, and which system a satellite belongs to."""

import re
from collections.abc import Collection

from designer_core.errors import plain_name

BY_LETTER = {
    "G": "gps",
    "R": "glonass",
    "E": "galileo",
    "C": "bds3",
    "J": "qzss",
    "I": "navic",
    "S": "sbas",
}
LETTERS = {system: letter for letter, system in BY_LETTER.items()}
CODE = re.compile(r"([A-Z]) ?(\d{1,3})")

_OTHER_NAMES = {
    **dict.fromkeys(("bds", "bds2", "beidou", "beidou2", "beidou3", "compass"), "bds3"),
    "navstar": "gps",
    "glo": "glonass",
    "gal": "galileo",
    "qzs": "qzss",
    "irnss": "navic",
}
_SBAS_NAMES = ("SBAS", "WAAS", "EGNOS", "GAGAN", "SDCM", "MSAS", "KASS", "SOUTHPAN")
_IN_NAMES = {
    "sbas": re.compile(rf"\b({'|'.join(_SBAS_NAMES)})\b"),
    "gps": re.compile(r"\b(GPS(B?I{1,3}[AFR]?M?)?|NAVSTAR)(?![A-Z])"),
    "glonass": re.compile(r"\b(GLO(NASS)?|URAGAN)(?![A-Z])"),
    "galileo": re.compile(r"\b(GAL(ILEO)?(?![A-Z])|GSAT[- ]?0[1-9]\d\d)"),
    "bds3": re.compile(r"\b((BEI[- ]?DOU|BDS|BDU|COMPASS)(?![A-Z])|BD[- ]?([GIM]|IGSO)?[- ]?\d)"),
    "qzss": re.compile(r"\b(QZSS?|MICHIBIKI)(?![A-Z])"),
    "navic": re.compile(r"\b(IRNSS|NAVIC|NVS)(?![A-Z])"),
}
# The two Etalon spheres, Cosmos 1989 and 2024, are laser reflectors in GLONASS's orbit.
_NO_SIGNAL = re.compile(r"\b(DEB|DEBRIS|R/B|AKM|PKM|ETALON|[CK]OSMOS[- ]?(1989|2024))(?![A-Z\d])")
_MILITARY_SERIES = {"glonass": re.compile(r"[CK]OSMOS"), "gps": re.compile(r"USA[- ]?\d")}
# CelesTrak cuts a name to 24 characters and marks the cut with a star. Others just cut it.
_CUT_NAME = re.compile(r"\(([A-Z]+)(\*\)?)?$")
_CODE_IN_NAME = re.compile(r"\((?:PRN ?)?([GRECJI])(\d\d)\)|PRN[ -]?(\d{1,3})\b(?!\*)")
# RINEX numbers these systems' satellites by their PRN minus this offset.
_PRN_OFFSETS = {"J": 192, "S": 100}


def code(letter: str, prn: int) -> str:
    """A satellite's name in RINEX and SP3, such as G01."""
    offset = _PRN_OFFSETS.get(letter, 0)
    return f"{letter}{prn - offset if prn > offset else prn:02}"


def names_of_systems(letters: Collection[str]) -> list[str]:
    """The usual names of the systems that have some letters in RINEX."""
    names = {
        "G": "GPS",
        "E": "Galileo",
        "C": "BDS",
        "R": "GLONASS",
        "J": "QZSS",
        "I": "NavIC",
        "S": "SBAS",
    }
    return [name for letter, name in names.items() if letter in letters]


def system_called(word: str) -> str:
    """The system that a letter or a name stands for, or an empty string."""
    name = plain_name(word)
    return name if name in LETTERS else BY_LETTER.get(word.upper(), _OTHER_NAMES.get(name, ""))


def system_in_name(name: str) -> str:
    """The system that a catalogued object's name identifies, or an empty string."""
    name = name.upper().replace("_", " ")
    if re.fullmatch(r"[A-Z]\d\d", name):
        return BY_LETTER.get(name[0], "")
    if _NO_SIGNAL.search(name):
        return ""
    found = next((system for system, words in _IN_NAMES.items() if words.search(name)), "")
    if not found and (cut := _CUT_NAME.search(name)):
        # One letter could start any word, but WAAS has a host whose name leaves room for no more.
        is_enough = len(cut[1]) > 1 or name.startswith("EUTELSAT 117 WEST B")
        return "sbas" if is_enough and any(one.startswith(cut[1]) for one in _SBAS_NAMES) else ""
    return found


def is_in_military_series(name: str, system: str) -> bool:
    """Whether a name is like those under which a system's satellites are catalogued.

    GLONASS shares `COSMOS`, and GPS `USA`, with much else, so the orbit must agree too.
    """
    name, series = name.upper(), _MILITARY_SERIES.get(system)
    return bool(series and series.match(name) and not _NO_SIGNAL.search(name))


def code_in_name(name: str, system: str) -> str:
    """G13 for `GPS BIIR-2 (PRN 13)`, C19 for `BEIDOU-3 M1 (C19)`, or nothing."""
    found = _CODE_IN_NAME.search(name.upper()) if system in LETTERS else None
    return code(found[1] or LETTERS[system], int(found[2] or found[3])) if found else ""


def system_of_orbit(axis_km: float, eccentricity: float, inclination_deg: float) -> str:
    """The global system that uses this medium orbit, judged by its size, or an empty string."""
    if not 48 < inclination_deg < 68:
        return ""
    if 27_700 < axis_km < 28_200:  # two Galileo satellites were stranded at BDS's height
        return "galileo" if eccentricity > 0.1 else "bds3"
    bands_km = {"glonass": (25_300, 25_700), "gps": (26_300, 26_800), "galileo": (29_300, 30_200)}
    return next((name for name, (low, high) in bands_km.items() if low < axis_km < high), "")


def glonass_is_unhealthy(flags: int) -> bool:
    """Whether the health flags of RINEX 3.05 and 4 mark a satellite as unusable.

    Bit 2 is the satellite's own malfunction flag. Bit 0 is the almanac's health, in which 1 is
    healthy, and it holds only if bit 1 is set.
    """
    return bool(flags & 0b100) or flags & 0b011 == 0b010


def qzss_is_unhealthy(health: int) -> bool:
    """Whether QZSS health bits mark a satellite as unusable.

    QZSS flags each signal that it does not send, and sends only one of L1C/A and L1C/B.
    """
    either_l1 = 0b010001
    return health >= 0b100000 or health & either_l1 == either_l1
