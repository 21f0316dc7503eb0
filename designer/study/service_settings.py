"""The settings in a file's [ranging], [integrity] and [service] tables."""

import math
from collections.abc import Mapping
from dataclasses import fields
from numbers import Real
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, InstanceOf

from designer.study.validation import shown, texts_of
from designer_core.errors import DesignerError, located, plain_name
from objectives.by_system import BySystem
from objectives.metrics.requirements import parse_requirements
from objectives.range_errors import Frequencies, Ranging
from objectives.service import Integrity, Service

TABLES = {"ranging": Ranging, "integrity": Integrity, "service": Service}
TABLE_KEYS = {name: tuple(field.name for field in fields(kind)) for name, kind in TABLES.items()}
BY_SYSTEM: dict[str, BySystem] = {
    field.name: field.default
    for kind in TABLES.values()
    for field in fields(kind)
    if isinstance(field.default, BySystem)
}
"""The keys that may be given by system, with their defaults."""
OTHER_SYSTEMS = "default"
MOST_SIGMA_M = 1000.0
_PRIORS = ("satellite_fault", "system_fault")

Sigma = Annotated[float, Field(ge=0, le=MOST_SIGMA_M)]


def _number(key: str, name: str, value: object) -> float:
    """One value of a key that may be given by system. `name` is what to call it in a message."""
    try:
        number = (
            float(value)
            if isinstance(value, Real | str) and not isinstance(value, bool)
            else math.nan
        )
    except ValueError:
        number = math.nan
    is_sigma = key.endswith("_m")
    if not math.isfinite(number):
        example = 0.6 if is_sigma else 0.02 if key not in _PRIORS else 1e-5
        raise DesignerError(
            f"{name} = {shown(value)} must be a number such as {example:g}, with no unit, "
            f"or a table by system such as {{ gps = {example:g} }}."
        )
    if is_sigma and not 0 <= number <= MOST_SIGMA_M:
        raise DesignerError(f"{name} = {number:g} must be from 0 to {MOST_SIGMA_M:,g} metres.")
    if not is_sigma and not (0 <= number < 1 or (number == 1 and key not in _PRIORS)):
        raise DesignerError(
            f"{name} = {number:g} must be a probability from 0 to {'under ' * (key in _PRIORS)}1, "
            "so 2% is 0.02."
        )
    return number


def _by_system(key: str, value: object) -> BySystem:
    """From a number, a table by system, or a flag's text such as `gps=0.02,low=0.05`."""
    if isinstance(value, str) and "=" in value:
        parts = [part.rpartition("=") for part in value.split(",")]
        pairs = [(name.strip() or OTHER_SYSTEMS, number.strip()) for name, _, number in parts]
    elif isinstance(value, Mapping):
        pairs = [(str(name), number) for name, number in value.items()]
    else:
        return BySystem(_number(key, key, value))
    names = [plain_name(name) for name, _ in pairs]
    if repeated := [name for name, _ in pairs if names.count(plain_name(name)) > 1]:
        raise DesignerError(f"{key} names the system {repeated[0]!r} twice. Give it one value.")
    named = {name: _number(key, f"{key}.{name}", number) for name, number in pairs}
    return BySystem(named.pop(OTHER_SYSTEMS, BY_SYSTEM[key].default), tuple(named.items()))


class ServiceSettings(BaseModel):
    """The errors of ranges, the assumptions of ARAIM, and the requirement. None is not stated."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)

    frequencies: Frequencies | None = None
    """Two frequencies remove the ionosphere, and multiply the noise."""
    signal_in_space_m: InstanceOf[BySystem] | None = None
    """The σ of a range from the satellite's orbit and clock."""
    troposphere_m: Sigma | None = None
    """The σ of the troposphere that is left after correction, at the zenith."""
    ionosphere_m: Sigma | None = None
    """The σ of the ionosphere that is left after correction, at the zenith."""
    receiver_m: Sigma | Literal["airborne"] | None = None
    """Noise and multipath: an aircraft's, or a σ at the zenith that is divided by sin E."""
    ura_m: InstanceOf[BySystem] | None = None
    """The σ that bounds the signal in space, for integrity."""
    ure_m: InstanceOf[BySystem] | None = None
    """The σ of the signal in space, for accuracy and for the thresholds."""
    bias_m: InstanceOf[BySystem] | None = None
    """The greatest bias of a range that has no fault."""
    satellite_fault: InstanceOf[BySystem] | None = None
    """The prior probability that one satellite has a fault."""
    system_fault: InstanceOf[BySystem] | None = None
    """The prior probability that a whole system has a fault."""
    require: tuple[str, ...] | None = None
    """What counts as available: limits such as "horizontal_m <= 5", or "lpv-200"."""
    outage_probability: InstanceOf[BySystem] | None = None
    """The probability that each satellite is out of service."""

    def model_of(self, name: str) -> Any:
        """A table's `Ranging`, `Integrity` or `Service`, with defaults for what is not stated."""
        values = {k: v for k in TABLE_KEYS[name] if (v := getattr(self, k)) is not None}
        if "require" in values:
            values["require"] = tuple(r for t in values["require"] for r in parse_requirements(t))
        return TABLES[name](**values)


def read_service_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those among some typed settings that `ServiceSettings` cannot check by itself, checked."""
    found: dict[str, Any] = {k: _by_system(k, values[k]) for k in BY_SYSTEM if k in values}
    if "require" in values:
        found["require"] = tuple(text.strip() for text in texts_of(values["require"], "require"))
        with located("require"):
            for text in found["require"]:
                parse_requirements(text)
    for key in ("frequencies", "receiver_m"):
        if isinstance(text := values.get(key), str):
            found[key] = text.strip().lower()
    if isinstance(text := found.get("receiver_m"), str) and text != "airborne":
        raise DesignerError(f'receiver_m = {shown(text)} must be "airborne" or a number of metres.')
    return found


def as_typed(key: str, value: object) -> Any:
    """A setting's value as a file holds it."""
    if not isinstance(value, BySystem):
        return list(value) if isinstance(value, tuple) else value
    others = {} if value.default == BY_SYSTEM[key].default else {OTHER_SYSTEMS: value.default}
    return dict(value.named) | others if value.named else value.default
