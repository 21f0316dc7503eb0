"""Bounds on figures, and how users type them."""

import math
import re
from dataclasses import dataclass

from designer_core.errors import DesignerError
from objectives.metrics.keys import MetricKey, parse_key


@dataclass(frozen=True)
class Constraint:
    """A bound on a figure."""

    figure: MetricKey
    sign: int
    """1 for an upper bound, −1 for a lower one."""
    bound: float
    strict: bool = False

    def __str__(self) -> str:
        symbol = "<" if self.sign > 0 else ">"
        return f"{self.figure.name} {symbol}{'' if self.strict else '='} {self.bound:.15g}"

    @property
    def limit(self) -> float:
        """The last value that is allowed."""
        return self.bound - self.sign * self.strict * 1e-9 * max(abs(self.bound), 1)


def parse_constraints(text: str) -> list[Constraint]:
    """The bounds in `M <= X`, or with <, >=, > or ==. An equality is two bounds."""
    typed = text.replace("≤", "<=").replace("≥", ">=")
    match = re.fullmatch(r"([^<>=]+)(<=|>=|<|>|==?)([^<>=]+)", typed)
    try:
        bound = float(match[3]) if match else math.nan
    except ValueError:
        bound = math.nan
    if match is None or not math.isfinite(bound):
        raise DesignerError(
            f"cannot read the constraint {text!r}. Give a figure, <= or >=, "
            f'and a number: "pdop.max <= 6".'
        )
    figure = parse_key(match[1])
    if figure.is_share and not 0 <= bound <= 1:
        raise DesignerError(f"{text!r}: {figure.metric} is a share from 0 to 1, so 99.9% is 0.999.")
    signs = {"<": [1], ">": [-1], "=": [1, -1]}[match[2][0]]
    return [Constraint(figure, sign, bound, match[2] in "<>") for sign in signs]
