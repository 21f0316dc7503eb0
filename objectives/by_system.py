"""A setting that may have a value of its own for some navigation systems."""

from dataclasses import dataclass

from designer_core.errors import plain_name


@dataclass(frozen=True)
class BySystem:
    """A value for each named system, and a default for all others."""

    default: float
    named: tuple[tuple[str, float], ...] = ()

    def of(self, system: str) -> float:
        """One system's value. Names are compared without their case and separators."""
        values = (value for name, value in self.named if plain_name(name) == plain_name(system))
        return next(values, self.default)

    @property
    def values(self) -> list[float]:
        """The default, and then the named systems' values."""
        return [self.default, *(value for _, value in self.named)]
