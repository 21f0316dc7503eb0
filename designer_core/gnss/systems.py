"""The navigation systems' letters and names, and which system a satellite belongs to."""

import re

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
_IN_NAMES = {
    "sbas": re.compile(r"\b(SBAS|WAAS|EGNOS|GAGAN|SDCM|MSAS|KASS|SOUTHPAN)\b"),
    "gps": re.compile(r"\b(GPS|NAVSTAR)(?![A-Z])"),
    "glonass": re.compile(r"\bGLO(NASS)?(?![A-Z])"),
    "galileo": re.compile(r"\b(GAL(ILEO)?(?![A-Z])|GSAT0\d{3})"),
    "bds3": re.compile(r"\b(BEIDOU|BDS|BDU|COMPASS)(?![A-Z])"),
    "qzss": re.compile(r"\b(QZSS?|MICHIBIKI)(?![A-Z])"),
    "navic": re.compile(r"\b(IRNSS|NAVIC|NVS)(?![A-Z])"),
}
_JUNK = re.compile(r"\b(DEB|R/B|AKM|PKM)\b")
_CODE_IN_NAME = re.compile(r"\((?:PRN ?)?([GRECJI])(\d\d)\)|PRN[ -]?(\d{1,3})\b")
# RINEX numbers these systems' satellites by their PRN minus this offset.
_PRN_OFFSETS = {"J": 192, "S": 100}


def code(letter: str, prn: int) -> str:
    """A satellite's name in RINEX and SP3, such as G01."""
    offset = _PRN_OFFSETS.get(letter, 0)
    return f"{letter}{prn - offset if prn > offset else prn:02}"


def system_called(word: str) -> str:
    """The system that a letter or a name stands for, or an empty string."""
    name = plain_name(word)
    return name if name in LETTERS else BY_LETTER.get(word.upper(), _OTHER_NAMES.get(name, ""))


def system_in_name(name: str) -> str:
    """The system that a catalogued object's name identifies, or an empty string."""
    name = name.upper().replace("_", " ")
    if re.fullmatch(r"[A-Z]\d\d", name):
        return BY_LETTER.get(name[0], "")
    if _JUNK.search(name):
        return ""
    return next((system for system, words in _IN_NAMES.items() if words.search(name)), "")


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


def qzss_is_unhealthy(health: int) -> bool:
    """Whether QZSS health bits mark a satellite as unusable.

    QZSS flags each signal that it does not send, and sends only one of L1C/A and L1C/B.
    """
    either_l1 = 0b010001
    return health >= 0b100000 or health & either_l1 == either_l1
