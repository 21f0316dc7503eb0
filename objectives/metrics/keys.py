"""The names of figures. A figure is a metric, or one statistic of a per-site metric."""

from dataclasses import dataclass
from functools import cached_property

from designer_core.errors import DesignerError, unknown
from objectives.metrics.design import OF_DESIGN
from objectives.metrics.geometry import METRICS, SERVICE
from plugins.metric_spec import SHARE, STATISTICS, MetricSpec, presentation
from plugins.objective import Objective, asked_by, is_timed, sees_a_loss
from plugins.registry import installed

LOWER, NEITHER, HIGHER = 1, 0, -1  # the sign that makes a figure something to minimise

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
    def spec(self) -> type[MetricSpec]:
        """The registered metric that it is a figure of."""
        return installed().objectives[self.metric].kind

    @cached_property
    def sign(self) -> int:
        """LOWER, HIGHER or NEITHER, according to which is better."""
        return {"lower": LOWER, "higher": HIGHER, None: NEITHER}[self.spec.better]

    @cached_property
    def of_design(self) -> bool:
        """Whether it is known without a region."""
        if issubclass(self.spec, Objective):
            return set(asked_by(self.spec)) <= {"design"}
        return self.metric in OF_DESIGN

    @property
    def in_kernel(self) -> bool:
        """Whether the models' kernels compute it."""
        return self.metric in METRICS or self.metric in SERVICE

    @property
    def from_plugin(self) -> bool:
        """Whether it is an `Objective`'s, whose `measure` must be called for each design."""
        return not self.in_kernel and self.metric not in OF_DESIGN

    @property
    def is_share(self) -> bool:
        """Whether it lies from 0 to 1, and is shown as a percentage."""
        return presentation(self.spec)[1] == SHARE

    @property
    def needs_positions(self) -> bool:
        """Whether a density cannot give it."""
        if self.after_loss or self.statistic == "p95" or self.metric in SERVICE:
            return True
        if issubclass(self.spec, Objective):
            return is_timed(self.spec)
        return self.metric in OF_DESIGN and OF_DESIGN[self.metric].needs_elements

    @property
    def has_worst_loss(self) -> bool:
        """Whether the loss of a satellite can make it worse, so that it has a `fail1.` form."""
        changes = sees_a_loss(self.spec) if issubclass(self.spec, Objective) else self.in_kernel
        return changes and self.sign != NEITHER

    @property
    def is_extreme(self) -> bool:
        """Whether it turns on rare places and times, which a small sample misses."""
        return self.statistic in ("min", "max") or self.metric in SERVICE


def parse_key(text: str) -> MetricKey:
    """A figure from its name. A metric alone means its mean."""
    name = text.strip().lower()
    after_loss = name.startswith(AFTER_LOSS)
    metric, dot, statistic = name.removeprefix(AFTER_LOSS).partition(".")
    if metric not in (known := installed().objectives):
        raise unknown("metric", metric, known)
    if known[metric].kind.per_site:
        if dot and statistic not in STATISTICS:
            raise DesignerError(f"{text!r}: {unknown('statistic', statistic, STATISTICS)}")
        figure = MetricKey(metric, statistic or "mean", after_loss)
    elif dot:
        raise DesignerError(f"{metric} is a single number: write it without {dot + statistic!r}.")
    else:
        figure = MetricKey(metric, "", after_loss)
    if after_loss and not figure.has_worst_loss:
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
