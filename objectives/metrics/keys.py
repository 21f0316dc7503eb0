"""The names of figures. A figure is a metric, or one statistic of a per-site metric."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from designer_core.errors import DesignerError, unknown
from objectives.metrics.design import DesignMetric
from objectives.metrics.geometry import SERVICE, ProtectionMetric, ServiceMetric, SkyMetric
from plugins.metric_spec import SHARE, STATISTICS, MetricSpec, presentation
from plugins.objective import Objective, asked_by, is_timed, sees_a_loss
from plugins.registry import installed

LOWER, NEITHER, HIGHER = 1, 0, -1  # the sign that makes a figure something to minimise

MOST_LOST = 3
_LOSS = re.compile(r"fail(\d+)")


@dataclass(frozen=True)
class MetricKey:
    """One number about a design, such as `pdop.mean`, `cost` or `north.fail1.availability`."""

    metric: str
    statistic: str = ""
    after_loss: int = 0
    """If not 0, it is the worst that the loss of any so many satellites leaves."""
    region: str = ""
    """The name of one of several regions. Without it, the figure is the worst over all of them."""

    def __reduce__(self) -> tuple[type, tuple[str, str, int, str]]:
        """Pickle it without what is cached."""
        return MetricKey, (self.metric, self.statistic, self.after_loss, self.region)

    @cached_property
    def name(self) -> str:
        """The name that users type."""
        loss = loss_prefix(self.after_loss)
        return ".".join(filter(None, (self.region, loss + self.metric, self.statistic)))

    @cached_property
    def local(self) -> "MetricKey":
        """The same figure as one region knows it, without a region's name."""
        return replace(self, region="")

    def applies_to(self, region: str) -> bool:
        """Whether one of several regions has a part in it."""
        return self.region in ("", region) and not self.of_design

    @cached_property
    def intact(self) -> "MetricKey":
        """The same figure with no satellite lost."""
        return replace(self, after_loss=0)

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
        return issubclass(self.spec, DesignMetric)

    @cached_property
    def in_kernel(self) -> bool:
        """Whether the models' kernels compute it."""
        return issubclass(self.spec, SkyMetric | ServiceMetric)

    @property
    def of_sky(self) -> bool:
        """Whether it is a statistic of a built-in metric that each site has at each epoch."""
        return issubclass(self.spec, SkyMetric)

    @property
    def from_plugin(self) -> bool:
        """Whether it is an `Objective`'s, whose `measure` must be called for each design."""
        return not self.in_kernel and not issubclass(self.spec, DesignMetric)

    @property
    def is_counted(self) -> bool:
        """Whether it goes in steps, so that a search solves a subproblem for each of its values."""
        return issubclass(self.spec, DesignMetric) and self.spec.counted

    @property
    def is_share(self) -> bool:
        """Whether it lies from 0 to 1, and is shown as a percentage."""
        return presentation(self.spec)[1] == SHARE

    @property
    def needs_positions(self) -> bool:
        """Whether a density cannot give it."""
        if self.after_loss or self.statistic == "p95":
            return True
        if issubclass(self.spec, ServiceMetric | ProtectionMetric):
            return True
        if issubclass(self.spec, Objective):
            return is_timed(self.spec)
        return issubclass(self.spec, DesignMetric) and self.spec.needs_elements

    @property
    def has_worst_loss(self) -> bool:
        """Whether the loss of a satellite can make it worse, so that it has a `fail1.` form."""
        changes = sees_a_loss(self.spec) if issubclass(self.spec, Objective) else self.in_kernel
        return changes and self.sign != NEITHER

    @property
    def is_extreme(self) -> bool:
        """Whether it turns on rare places and times, which a small sample misses."""
        return self.statistic in ("min", "max") or self.metric in SERVICE


def loss_prefix(lost: int) -> str:
    """Such as `fail2.`, or nothing if no satellite is lost."""
    return f"fail{lost:d}." if lost else ""


def is_reserved(name: str) -> bool:
    """Whether a region of this name would be read as a part of a figure's name."""
    word = name.lower().partition(".")[0]
    return word in installed().objectives or bool(_LOSS.fullmatch(word))


def _split(text: str) -> tuple[str, int, list[str]]:
    """A figure's region, its number of lost satellites, and its other words in lower case."""
    words, lost = text.strip().split("."), 0
    for place, word in enumerate(words[:-1]):
        if match := _LOSS.fullmatch(word.lower()):
            lost = int(match[1])
            if not 1 <= lost <= MOST_LOST:
                raise DesignerError(f"{text!r}: a loss is of 1 to {MOST_LOST} satellites.")
            del words[place]
            break
    # A region's name may hold dots, as a site's does, so the metric is sought from the right.
    first = max(len(words) - 1 - (words[-1].lower() in STATISTICS), 0)
    if words[0].lower() in installed().objectives:
        first = 0
    elif first and words[first].lower() not in installed().objectives:
        first -= words[first - 1].lower() in installed().objectives
    return ".".join(words[:first]), lost, [word.lower() for word in words[first:]]


def parse_key(text: str) -> MetricKey:
    """A figure from its name. A metric alone means its mean."""
    region, lost, (metric, *rest) = _split(text)
    if metric not in (known := installed().objectives):
        raise unknown("metric", metric, known)
    statistic = ".".join(rest)
    if known[metric].kind.per_site:
        if rest and statistic not in STATISTICS:
            raise DesignerError(f"{text!r}: {unknown('statistic', statistic, STATISTICS)}")
        statistic = statistic or "mean"
    elif rest:
        raise DesignerError(f"{metric} is a single number: write it without {'.' + statistic!r}.")
    figure = MetricKey(metric, statistic, lost, region)
    if lost and not figure.has_worst_loss:
        raise DesignerError(f"{metric} has no worst loss: write it without {loss_prefix(lost)!r}.")
    if region and figure.of_design:
        raise DesignerError(
            f"{metric} is the same in every region: write it without {region + '.'!r}."
        )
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
