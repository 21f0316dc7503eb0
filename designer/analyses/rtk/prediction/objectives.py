"""The objectives `adop` and `success_rate`. They load the RTK model only when they are used."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from designer_core.astro.sites import Sites
from designer_core.numerics.arrays import Floats
from objectives.receiver import Receiver
from plugins.hooks import hookimpl
from plugins.metric_spec import SHARE
from plugins.objective import Groups, Objective

_Pair = Annotated[tuple[float, ...], Field(min_length=2, max_length=2)]


class RtkMeasure(Objective):
    """A metric of `designer rtk predict`, under the same mask as every other metric."""

    per_site = True
    on_request = True

    signals: Annotated[
        str | tuple[str, ...] | None,
        Field(description='Such as ["B1I", "B3I"]. Without it, each system\'s usual two.'),
    ] = None
    noise: Annotated[
        dict[str, _Pair] | None,
        Field(description="σ of phase and code in metres by signal: { B2a = [0.006, 0.9] }."),
    ] = None

    @field_validator("signals", mode="before")
    @classmethod
    def _read_signals(cls, value: Any) -> tuple[str, ...] | None:
        from designer.analyses.rtk.signals import parse_signals

        return None if value is None else tuple(signal.name for signal in parse_signals(value))

    @field_validator("noise", mode="before")
    @classmethod
    def _read_noise(cls, value: Any) -> dict[str, tuple[float, float]] | None:
        from designer.analyses.rtk.signals import parse_noise

        stated = parse_noise(value).items()
        return {signal.name: (noise.phase_m, noise.code_m) for signal, noise in stated} or None

    @model_validator(mode="after")
    def _noise_is_for_its_signals(self) -> Self:
        from designer.analyses.rtk.signals import noise_of, parse_noise, parse_signals

        if self.noise and not self.signals:
            raise ValueError('noise needs `signals` beside it, such as signals = ["B1C", "B2a"].')
        if self.signals:
            noise_of(parse_signals(self.signals), parse_noise(self.noise))
        return self

    def measure(
        self,
        design: Groups,
        sites: Sites,
        receiver: Receiver,
        systems: list[str],
        positions_km: Floats,
    ) -> Floats:
        """The metric of this name, as [time, site]."""
        from designer.analyses.rtk.prediction import measuring, senders

        real = senders.are_real((*design.base_orbits, *design.orbits))
        noise = tuple((self.noise or {}).items())
        baseline = measuring.baseline_for(tuple(systems), real, self.signals, noise)
        return measuring.metric_at(self.name, baseline, sites, receiver, positions_km)


class Adop(RtkMeasure):
    """Ambiguity dilution of precision of single-epoch RTK, in cycles."""

    name, label, better, unit, decimals = "adop", "ADOP", "lower", "cycles", 4


class SuccessRate(RtkMeasure):
    """The chance, by ADOP, that single-epoch RTK finds the right integers."""

    name, label, better, unit, decimals = "success_rate", "success rate", "higher", SHARE, 3


@hookimpl
def designer_objectives() -> list[type[Objective]]:
    """Register the objectives."""
    return [Adop, SuccessRate]
