"""How much an orbit file may hold."""

from designer_core.errors import DesignerError
from plugins.parameters import MOST_SATELLITES

LIMITS = {
    "satellites": MOST_SATELLITES,
    "epochs": 1_000_000,
    "positions (epochs × satellites)": 10_000_000,
    "records": 1_000_000,
    "levels of nesting": 32,
}


def check_limit(count: int, what: str) -> None:
    """Refuse a file that has more of something than `LIMITS` allows."""
    if count > LIMITS[what]:
        way_out = "Save it as plain OMM" if "nesting" in what else "Use a part of the file"
        raise DesignerError(f"it is past the limit of {LIMITS[what]:,} {what}. {way_out}.")
