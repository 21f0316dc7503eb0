"""Tell an orbit file's format by its content, and read it."""

import re

from designer.ephemerides.ephemeris_set import EphemerisSet
from designer.formats.orbits import galileo_almanac, sem, sp3, tle, yuma
from designer.formats.orbits.element_table import read as element_table
from designer.formats.orbits.element_table.columns import has_table_header
from designer.formats.orbits.omm import read as omm
from designer.formats.orbits.rinex import read as rinex
from designer.formats.tables.rows import split_rows
from designer_core.errors import DesignerError

FORMATS = (
    "SP3, RINEX navigation, YUMA, SEM, Galileo's almanac XML, TLE, OMM "
    "or a CSV table of Keplerian elements"
)

_HEAD = 20_000  # characters that are enough to tell
_DESIGN = re.compile(
    r"^[ \t]*(\[+ ?(group|search|objective)|(name|base|region|group|type)[ \t]*=)", re.M
)
_SIGNS = {
    "rinex": re.compile(
        r"(RINEX|IONEX|ANTEX) VERS(ION)? +/ (TYPE|SYST)|^ {20,}END OF HEADER", re.M
    ),
    "sp3": re.compile(
        r"\A\s*#[a-dA-D][PV]\d{4} [ \d]\d |^## *\d+ +[\d.]+ .*\n+\+ |^\* +\d{4} [ \d.]{9,40}\n+P",
        re.M,
    ),
    "json": re.compile(r'\A\s*[\[{].*"(MEAN_MOTION|NORAD_CAT_ID|OBJECT_NAME)"\s*:', re.S | re.I),
    "galileo": re.compile(r"\A\s*<(.*<)?(\w+:)?(signalData|svAlmanac)[\s>]", re.S),
    "xml": re.compile(r"\A\s*<(.*<)?(\w+:)?(omm|ndm|MEAN_MOTION)[\s>]", re.S),
    "kvn": re.compile(r"^[ \t]*(CCSDS_OMM_VERS|MEAN_MOTION|RA_OF_ASC_NODE)[ \t]*=", re.M),
    "ccsds": re.compile(r"^[ \t]*CCSDS_(OEM|OPM|OCM)_VERS", re.M),
    "yuma": re.compile(
        r"^\*+ *Week +\d+ +almanac|^[ \t]*(Time of Applicability|SQRT ?\(A\)).{0,20}:", re.M | re.I
    ),
    "sem": re.compile(
        r"\A\s*\d{1,3}([ \t][^\n]*)?\n\s*\d{1,4}[ \t]+\d{1,6} *\n\s*\d{1,3} *(\n|\Z)"
    ),
    "tle": re.compile(
        r"^[ \t]*(1 +\w{1,9}[ \t].{0,12}\d[ \d]{3}\d\.\d{4}"
        r"|2 +\w{1,9} +\d+\.\d+ +\d+\.\d+ +\d{7} )",
        re.M,
    ),
    "csv": re.compile(
        r"^(?=.*\bMEAN.MOTION\b)(?=.*\bEPOCH\b)(?=.*\bRA.OF.ASC.NODE\b)[^=\n]*$", re.M | re.I
    ),
}


def _plain(text: str) -> str:
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def _kind(text: str) -> str | None:
    head = _plain(text[:_HEAD])
    if _DESIGN.search(head):
        return None
    found = next((kind for kind, sign in _SIGNS.items() if sign.search(head)), None)
    return found or ("table" if has_table_header(head) else None)


def is_orbit_text(text: str) -> bool:
    """Whether text is an orbit file, even a damaged one, or a kind easily taken for one."""
    return _kind(text) is not None


def read_orbits(text: str, start: float | None = None) -> EphemerisSet:
    """All the satellites in an orbit file's text.

    `start` decides what the file leaves open: an almanac's week, which of an object's element
    sets to use, and which period of a navigation file that has several.
    """
    written, text = text, _plain(text)
    match _kind(text):
        case "sp3":
            return sp3.read(text)
        case "rinex":
            return rinex.read(text, start)
        case "yuma":
            return yuma.read(text, start)
        case "sem":
            return sem.read(text, start)
        case "galileo":
            return galileo_almanac.read(text, start)
        case "tle":
            return tle.read(text, start)
        case "json":
            return omm.read_json(text, start)
        case "xml":
            return omm.read_xml(text, start)
        case "kvn":
            return omm.read_kvn(text, start)
        case "csv":
            return omm.read_csv(split_rows(written), start)
        case "table":
            return element_table.read(split_rows(written), start)
        case "ccsds":
            raise DesignerError(f"of the CCSDS messages only OMM is read. Give {FORMATS}.")
    raise DesignerError(f"this is not an orbit file of a known format. Give {FORMATS}.")
