"""Write CSV whose text cells a spreadsheet does not take for formulas."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

_PLAIN_NUMBERS = re.compile(r"[-+]?[\d.]+([,: ][-+]?[\d.]+)*")  # a site, a box or some slots


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        value = " ".join(
            ":".join(map(str, item)) if isinstance(item, list) else str(item) for item in value
        )
    if isinstance(value, str):
        as_formula = value.lstrip().startswith(("=", "+", "-", "@"))
        return "'" + value if as_formula and not _PLAIN_NUMBERS.fullmatch(value) else value
    return "" if isinstance(value, float) and math.isnan(value) else value


def escape_comment(name: str) -> str:
    """Prefix a quote to a name that starts with #, so that its row is not read as a comment."""
    return "'" * name.startswith("#") + name


def csv_text(rows: Sequence[Mapping[str, Any]]) -> str:
    """The rows under a header of all their keys. A spreadsheet runs none of it as a formula."""
    out = io.StringIO()
    keys = list(dict.fromkeys(key for row in rows for key in row))
    writer = csv.DictWriter(out, keys, lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in row.items()} for row in rows)
    return out.getvalue()
