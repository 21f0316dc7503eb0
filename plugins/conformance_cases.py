"""The values at which the conformance check tries an orbit type."""

from collections.abc import Callable, Iterator
from random import Random
from typing import Any

from pydantic import ValidationError

from plugins.calls import cause_of
from plugins.orbit_type import OrbitType
from plugins.parameters import COUNT, Parameter, parameters_of

_CASES = 40
_MOST_SATELLITES = 60


def _value(parameter: Parameter, values: dict[str, Any], share: float) -> Any:
    search = parameter.search
    assert search is not None
    if options := (
        search.options(values) if search.options else search.values or parameter.choices
    ):
        return options[min(int(share * len(options)), len(options) - 1)]
    if parameter.key == COUNT:
        low = max(search.low, 1)
        return round(low + share * (min(search.high, max(low, _MOST_SATELLITES)) - low))
    value = search.low + share * (search.high - search.low)
    return round(value) if parameter.whole else round(value, 6)


def _drawn(kind: type[OrbitType], share: Callable[[], float]) -> dict[str, Any]:
    values = {key: parameter.default for key, parameter in parameters_of(kind).items()}
    values |= {COUNT: values[COUNT] or 1} if COUNT in values else {}
    for key, parameter in parameters_of(kind).items():
        if parameter.search and parameter.is_list:
            items = 1 + round(3 * share())
            values[key] = [_value(parameter, values, share()) for _ in range(items)]
        elif parameter.search:
            values[key] = _value(parameter, values, share())
    return {key: value for key, value in values.items() if value is not None}


def cases(kind: type[OrbitType]) -> Iterator[dict[str, Any]]:
    """The defaults, both ends of all ranges, mixtures of ends, and values between. They repeat."""
    random = Random(0)
    parameters = parameters_of(kind)
    if not any(parameter.field.is_required() for parameter in parameters.values()):
        yield {}
    yield from (_drawn(kind, lambda: 0), _drawn(kind, lambda: 1))
    for case in range(_CASES):
        yield _drawn(kind, random.random if case % 4 else lambda: random.getrandbits(1))


def made(kind: type[OrbitType], tried: list[dict[str, Any]]) -> tuple[list[OrbitType], str | None]:
    """The groups that a type accepts, and what is wrong if it accepts too few or fails."""
    orbits, refusal, failure = [], "", None
    for values in tried:
        try:
            orbits.append(kind(**values))
        except ValidationError as error:
            first = error.errors()[0]
            refusal = f"{' '.join(map(str, first['loc']))} {first['msg']}".strip()
        except Exception as error:
            failure = failure or f"for {values}, {cause_of('a validator', error)}"
    if len(orbits) < 3 and not failure:
        failure = (
            f"nearly all are refused: {refusal}. Give each field a default or a Search range "
            "that its validity allows."
        )
    return orbits, failure
