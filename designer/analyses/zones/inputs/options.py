"""The keywords that the zone functions share."""

from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from typing import Annotated, Any, Self, TypedDict

from pydantic import BaseModel, ConfigDict, Field

from designer.analyses.zones.estimation.observations import NOISE_M, ZENITH_M
from designer.study.validation import check_keys, explained

_Metres = Annotated[float, Field(ge=0, le=3)]  # a whole zenith delay is less
_Share = Annotated[float, Field(ge=0, lt=1)]


class GeometryOptions(TypedDict, total=False):
    """The design's settings that matter here. None leaves the file's value or the default."""

    mask_deg: float | str | PathLike[str] | list[tuple[float, float]] | None
    start: str | date | None
    satellites: str | None
    include_unhealthy: bool | None


class SimulationOptions(GeometryOptions, total=False):
    """The geometry's settings, the epochs, and the fields of `Scenario`."""

    hours: float | None
    step_s: float | None
    fluctuation_m: float | None
    precise: str | PathLike[str] | Sequence[str | PathLike[str]] | None
    noise_m: float | None
    drift_m: float | None
    zenith_m: float | None
    gaps: float | None
    slips: float | None
    seed: int | None


class _Checked(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> Self:
        """From those of the keywords that are its own."""
        own = {k: v for k, v in given.items() if k in cls.model_fields and v is not None}
        check_keys(own, cls.model_fields)
        with explained():
            return cls(**own)


class Scenario(_Checked):
    """What a simulation puts into the corrections."""

    fluctuation_m: Annotated[float, Field(ge=0, le=1000)] = 20.0
    noise_m: _Metres = NOISE_M
    drift_m: _Metres = 0.0
    zenith_m: _Metres = ZENITH_M
    gaps: _Share = 0.0
    slips: _Share = 0.0
    seed: Annotated[int, Field(ge=0)] = 0

    def words(self, is_real: bool) -> str:
        """The settings in a phrase. Real orbit errors replace the fluctuations."""
        orbits = "real orbit errors" if is_real else f"fluctuations of {self.fluctuation_m:g} m"
        drift = f"drifting by {1000 * self.drift_m:g} mm in an hour" if self.drift_m else "constant"
        shares = {"gaps": self.gaps, "slips": self.slips}
        faults = "".join(f", {100 * share:g}% {kind}" for kind, share in shares.items() if share)
        return (
            f"{orbits}, noise of {1000 * self.noise_m:g} mm, "
            f"troposphere {drift}{faults}, seed {self.seed}"
        )


class Assumptions(_Checked):
    """The levels of error that a user states for some corrections."""

    noise_m: _Metres | None = None
    drift_m: _Metres | None = None
    zenith_m: _Metres = ZENITH_M


class Threshold(_Checked):
    """The greatest standard deviation that a user bears: by default the paper's at 1,000 km."""

    threshold_m: Annotated[float, Field(gt=0)] = 0.08
