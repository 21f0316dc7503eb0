"""Read the choice of the satellites whose ambiguities are to be fixed."""

from collections.abc import Sequence
from dataclasses import dataclass

from designer_core.errors import DesignerError, located, plain_name, unknown

FLOAT, FIXED, FIXED_EXCEPT_GEO = STRATEGIES = ("float", "fixed", "fixed-except-geo")


def _strategy(text: object) -> str:
    for strategy in STRATEGIES:
        if plain_name(str(text)) == plain_name(strategy):
            return strategy
    raise unknown("strategy", text, STRATEGIES)


@dataclass(frozen=True)
class FixingStrategies:
    """A strategy for each group number or system that was named, and under "" one for the rest."""

    chosen: dict[str, str]

    @classmethod
    def read(
        cls, choice: str | Sequence[str], groups: int, systems: Sequence[str]
    ) -> "FixingStrategies":
        """From texts such as `fixed`, `2=float` and `gps=fixed`. `groups` counts its own."""
        texts = choice if isinstance(choice, list | tuple) else [choice]
        names = [*map(str, range(1, groups + 1)), *filter(None, dict.fromkeys(systems))]
        keys = {plain_name(name): name for name in names} | {"": ""}
        chosen: dict[str, str] = {}
        for text in map(str, texts):
            with located(f"--ambiguities {text}"):
                typed, _, value = text.rpartition("=")
                if (key := keys.get(plain_name(typed))) is None or typed.startswith("-"):
                    raise unknown("group or system", typed, names)
                if chosen.setdefault(key, _strategy(value)) != _strategy(value):
                    raise DesignerError(f"{chosen[key]} was chosen too. Give one of the two.")
        return cls({"": FLOAT} | chosen)

    def fixes(self, number: int | None, system: str, is_geo: bool) -> bool:
        """Whether to fix a satellite's ambiguities. Its group's choice overrides its system's."""
        plain = {plain_name(key): strategy for key, strategy in self.chosen.items()}
        strategy = plain.get(str(number)) or plain.get(plain_name(system)) or plain[""]
        return strategy == FIXED or (strategy == FIXED_EXCEPT_GEO and not is_geo)

    @property
    def texts(self) -> list[str]:
        """As they would be typed."""
        return [f"{key}={value}" if key else value for key, value in self.chosen.items()]
