"""How a mask file says that it counts azimuth. Solar tools count from south, for example."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from designer.formats.regions.countries import unaccented
from designer_core.errors import DesignerError

Point = tuple[float, float]
"""An azimuth and an elevation, in degrees."""

_BEARINGS_DEG = {
    **dict.fromkeys(("n", "north", "nord", "norden", "norte"), 0),
    **dict.fromkeys(("e", "east", "ost", "osten", "est", "este"), 90),
    **dict.fromkeys(("s", "south", "sud", "sued", "suden", "sur"), 180),
    **dict.fromkeys(("w", "west", "westen", "ouest", "oeste"), 270),
}
_SIDE = rf"(?<![a-z'])(?:due |true |the )?(?P<side>{'|'.join(_BEARINGS_DEG)})(?![a-z])"
_ANGLE = r"(?<![\d.])(?P<angle>[-+]?(?:0|90|180|270|360))(?:\.0+)?(?!\.?\d) ?(?:°|deg(?:rees?)?)?"
_IS = r" ?(?:=|:|->|is at|is|at|means) ?"
_EQUATIONS = (re.compile(_ANGLE + _IS + _SIDE), re.compile(_SIDE + _IS + _ANGLE))
_AZIMUTH = r"\b(?:az\w*|bearings?|directions?|headings?)\b"
# Phrases that name the zero alone, such as "azimuth from south", "az (south)" or "az, 0 south".
_ZEROS = (
    re.compile(rf"(?:{_AZIMUTH}|clockwise).{{0,30}}(?:from|relative to) {_SIDE}(?! to )"),
    re.compile(rf"{_AZIMUTH}(?: deg\w*)?[ (\[,]+(?:0 ?(?:°|deg)? ?)?{_SIDE}(?:$|[)\],;]| deg| 0)"),
    re.compile(rf"{_SIDE}[- ](?:based|referenced|origin|0(?![.\d]))"),
)
_ANTICLOCKWISE = re.compile(r"(?:anti|counter)[- ]?clockwise|\bccw\b")
_CLOCKWISE = re.compile(r"\bclockwise|\bcw\b")
_SIGNED_SIDES = (
    re.compile(rf"(?P<sign>positive|negative) (?:to |towards? |is |= ?)?{_SIDE}"),
    re.compile(rf"{_SIDE} (?:is )?(?P<sign>positive|negative)"),
)


@dataclass(frozen=True)
class AzimuthConvention:
    """The bearing of a file's zero, and 1 if it counts clockwise or else -1."""

    zero_deg: int
    sense: int

    def from_north(self, points: Sequence[Point]) -> list[Point]:
        """The points clockwise from north, with each wall still facing the same way."""
        if (self.zero_deg, self.sense) == (0, 1):
            return list(points)
        turned = [(self.zero_deg + self.sense * azimuth, el) for azimuth, el in points]
        if turned[0][0] > turned[-1][0]:
            turned.reverse()
        # Those that pass north come first, so that the two ends of a full turn meet in order.
        turned.sort(key=lambda point: (point[0] % 360, -(point[0] // 360)))
        return [(azimuth % 360, elevation) for azimuth, elevation in turned]


def _plain(remark: str) -> str:
    text = unaccented(remark).replace("−", "-").replace("_", " ")
    return re.sub(r"\bzero\b", "0", " ".join(text.split()))


def _stated_pairs(remark: str) -> list[tuple[int, int]]:
    """The azimuths whose bearings a line gives, each with that bearing."""
    # A line keeps to one order, either "0 = S" or "S = 0".
    equations = max((list(form.finditer(remark)) for form in _EQUATIONS), key=len)
    pairs = [(int(found["angle"]), _BEARINGS_DEG[found["side"]]) for found in equations]
    if len(pairs) == 1 and pairs[0][0] and not re.search(_AZIMUTH, remark):
        return []
    pairs = pairs or [
        (0, _BEARINGS_DEG[found["side"]]) for form in _ZEROS if (found := form.search(remark))
    ]
    signed = max((list(form.finditer(remark)) for form in _SIGNED_SIDES), key=len)
    return pairs + [
        (90 if found["sign"] == "positive" else -90, _BEARINGS_DEG[found["side"]])
        for found in signed
        if re.search(_AZIMUTH, remark) or pairs
    ]


def stated_convention(remarks: Sequence[str]) -> AzimuthConvention | None:
    """The convention that a file's header and comments state, if they state one."""
    plain = [_plain(remark[:300]) for remark in remarks]
    pairs = [pair for remark in plain for pair in _stated_pairs(remark)]
    # "Listed anticlockwise" is about the order of the rows.
    about = " ".join(r for r in plain if re.search(_AZIMUTH, r) or _stated_pairs(r))
    senses = (
        (-1,) if _ANTICLOCKWISE.search(about) else (1,) if _CLOCKWISE.search(about) else (1, -1)
    )
    if not pairs and len(senses) == 2:
        return None
    fitting = [
        AzimuthConvention(zero, sense)
        for sense in senses
        for zero in (0, 180, 90, 270)
        if all((zero + sense * azimuth - bearing) % 360 == 0 for azimuth, bearing in pairs)
    ]
    # From north or south the usual sense is clockwise. From east or west there is no usual one.
    if not fitting or (fitting[0].zero_deg % 180 and len(fitting) > 1):
        raise DesignerError(
            "cannot tell from its header and comments how it counts azimuth. State it once, "
            "in a comment such as: # azimuth: 0 = south, 90 = west"
        )
    return fitting[0]
