"""The settings of [objective.convergence_s]."""

import math
from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import BaseModel, Field, model_validator

from designer.analyses.ppp import defaults
from designer_core.numerics.arrays import Floats
from objectives.range_errors import DUAL_FREQUENCY_GAIN
from plugins.orbit_type import OrbitType

_MOST_EPOCHS = 20_000


class ConvergenceSettings(BaseModel):
    """A kinematic float solution on ionosphere-free code and phase."""

    threshold_m: Annotated[
        float, Field(gt=0, le=100, description="The formal horizontal error to reach.")
    ] = defaults.CONVERGED_M
    step_s: Annotated[float, Field(ge=0.1, le=3600, description="Between a solution's epochs.")] = (
        30.0
    )
    code_m: Annotated[
        float, Field(ge=0.01, le=100, description="σ of the combined code at the zenith.")
    ] = DUAL_FREQUENCY_GAIN * defaults.CODE_M
    phase_m: Annotated[
        float, Field(ge=5e-4, le=1, description="σ of the combined phase at the zenith.")
    ] = DUAL_FREQUENCY_GAIN * defaults.PHASE_M
    zenith_m: Annotated[
        float, Field(ge=1e-4, le=10, description="The prior σ of the zenith delay.")
    ] = defaults.ZENITH_PRIOR_M
    zenith_walk_m_sqrt_s: Annotated[
        float, Field(ge=0, le=0.1, description="Its random walk, in m/√s.")
    ] = defaults.ZENITH_WALK_M_SQRT_S
    start_every_s: Annotated[float, Field(ge=30, description="Between the solutions' starts.")] = (
        3600.0
    )
    limit_s: Annotated[
        float, Field(gt=0, description="What a solution counts as if it takes longer.")
    ] = 7200.0

    @model_validator(mode="after")
    def _is_not_too_long(self) -> Self:
        if self.limit_s / self.step_s > _MOST_EPOCHS:
            raise ValueError(
                f"a solution may have at most {_MOST_EPOCHS:,} epochs. Use a longer step_s or a "
                "shorter limit_s."
            )
        return self

    @property
    def epochs(self) -> int:
        """The number of a solution's epochs before the limit."""
        return math.ceil(self.limit_s / self.step_s - 1e-9)

    def with_room(self, starts_s: Floats, end_s: float) -> Floats:
        """The starts that leave a whole solution before an orbit file ends, or else the first."""
        fitting = starts_s[starts_s + self.limit_s - self.step_s <= end_s]
        return fitting if len(fitting) else starts_s[:1] * 0


def end_of(orbits: Iterable[OrbitType]) -> float:
    """The time after which an orbit file among some groups has no positions."""
    ends = (getattr(orbit, "last_covered_s", None) for orbit in orbits)
    return min((end() for end in ends if end), default=math.inf)
