"""The names of metrics and figures, which way is better, and constraints on them."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

from designer_core.errors import DesignerError, unknown
from plugins.objective import Objective, asked_by, is_timed
from plugins.registry import installed

LOWER, NEITHER, HIGHER = 1, 0, -1  # the sign that makes a figure something to minimise

# In the order in which the kernels number them.
METRICS = {
    "visible": HIGHER,
    "gdop": LOWER,
    "pdop": LOWER,
    "hdop": LOWER,
    "vdop": LOWER,
    "tdop": LOWER,
    "ndop": LOWER,
    "edop": LOWER,
    "height_clock_correlation": LOWER,
    "north_east_ratio": NEITHER,
}
STATISTICS = ("mean", "min", "max", "p95")
SERVICE = {"availability": HIGHER, "longest_outage_s": LOWER}
SHARES = ("availability", "success_rate")  # from 0 to 1, and shown as percentages
COUNTED = ("satellites", "planes", "cost")
OF_DESIGN = (*COUNTED, "upkeep_m_s", "apogee_km")
AFTER_LOSS = "fail1."


@dataclass(frozen=True)
class MetricKey:
    """One number about a design, such as `pdop.mean`, `cost` or `fail1.availability`."""

    metric: str
    statistic: str = ""
    after_loss: bool = False
    """It is the worst that the loss of any one satellite leaves."""

    def __reduce__(self) -> tuple[type, tuple[str, str, bool]]:
        return MetricKey, (self.metric, self.statistic, self.after_loss)  # without what is cached

    @cached_property
    def name(self) -> str:
        """The name that users type."""
        return AFTER_LOSS * self.after_loss + ".".join(filter(None, (self.metric, self.statistic)))

    @cached_property
    def kind(self) -> type[Objective]:
        """The registered objective that it is a figure of."""
        return installed().objectives[self.metric].kind

    @cached_property
    def sign(self) -> int:
        """LOWER, HIGHER or NEITHER is better."""
        return {"lower": LOWER, "higher": HIGHER, None: NEITHER}[self.kind.better]

    @cached_property
    def of_design(self) -> bool:
        """Whether it is known without a region."""
        return set(asked_by(self.kind)) <= {"design"}

    @property
    def in_kernel(self) -> bool:
        """Whether the models' kernels compute it."""
        return self.metric in METRICS or self.metric in SERVICE

    @property
    def is_added(self) -> bool:
        """Whether it is a plugin's, so that its own `measure` must be called."""
        return not self.in_kernel and self.metric not in OF_DESIGN

    @property
    def needs_positions(self) -> bool:
        """Whether a density cannot give it."""
        timed = self.after_loss or self.statistic == "p95" or is_timed(self.kind)
        return timed or self.metric in (*SERVICE, "planes", "upkeep_m_s")

    @property
    def is_extreme(self) -> bool:
        """Whether it turns on rare places and times, which a small sample misses."""
        return self.statistic in ("min", "max") or self.metric in SERVICE

    @property
    def channel(self) -> int:
        """The kernels' number for the metric that it is a statistic of."""
        return list(METRICS).index(self.metric) if self.metric in METRICS else len(METRICS)


def parse_key(text: str) -> MetricKey:
    """A figure from its name. A metric alone means its mean."""
    name = text.strip().lower()
    after_loss = name.startswith(AFTER_LOSS)
    metric, dot, statistic = name.removeprefix(AFTER_LOSS).partition(".")
    if metric not in (known := installed().objectives):
        raise unknown("metric", metric, known)
    if known[metric].kind.per_site:
        statistics = STATISTICS if metric in METRICS else STATISTICS[:3]
        if dot and statistic not in statistics:
            raise DesignerError(f"{text!r}: {unknown('statistic', statistic, statistics)}")
        figure = MetricKey(metric, statistic or "mean", after_loss)
    elif dot:
        raise DesignerError(f"{metric} is a single number: write it without {dot + statistic!r}.")
    else:
        figure = MetricKey(metric, "", after_loss)
    if after_loss and (not figure.in_kernel or figure.sign == NEITHER):
        raise DesignerError(f"{metric} has no worst loss: write it without {AFTER_LOSS!r}.")
    return figure


def parse_objective(text: str) -> MetricKey:
    """A figure that has a better direction."""
    figure = parse_key(text)
    if figure.sign == NEITHER:
        raise DesignerError(
            f"{figure.metric} cannot be an objective, since neither more nor less is better. "
            f'Make it a constraint, such as "{figure.name} <= 1.1".'
        )
    return figure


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
    if figure.metric in SHARES and not 0 <= bound <= 1:
        raise DesignerError(f"{text!r}: {figure.metric} is a share from 0 to 1, so 99.9% is 0.999.")
    signs = {"<": [1], ">": [-1], "=": [1, -1]}[match[2][0]]
    return [Constraint(figure, sign, bound, match[2] in "<>") for sign in signs]
