"""How help is laid out: commands in sections, and examples on one line so that they paste."""

import re
from typing import Any

from typer.core import TyperCommand, TyperGroup

SECTIONS = {
    "Design a constellation": ("optimise", "init", "report", "export"),
    "Judge a design": ("evaluate", "compare", "validate"),
    "Plan its life and launches": ("lifetime", "stages"),
    "Precise positioning and the ground segment": ("ppp", "rtk", "zones", "tracking", "orbits"),
    "Look up and extend": ("regions", "presets", "plugins", "schema"),
}
_WIDEST = 80


def _unwrapped(text: str | None) -> str | None:
    """Click leaves a paragraph alone that starts with a backspace."""
    return text and re.sub(r"\n\nExample: ", "\n\n\b\nExample: ", text)


class Command(TyperCommand):
    """A command whose arguments are shown by their names alone, with any version of typer."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.help = _unwrapped(self.help)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Such as `[OPTIONS]`, `DESIGN` and `[STUDY]`."""
        names = [p.metavar for p in self.params if p.param_type_name == "argument"]
        return ["[OPTIONS]", *map(str, names)]

    def get_help(self, ctx: Any) -> str:
        """The page, without Python's names for the arguments' types."""
        return re.sub(
            r" <[\w\[\]]+>(\.\.\.)?(?=  )", lambda m: " " * len(m[0]), super().get_help(ctx)
        )


class CommandGroup(TyperGroup):
    """Commands under a name."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.help = _unwrapped(self.help)


class RootCommand(CommandGroup):
    """The commands come before the options, the main job first."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the sections of commands, and then the options."""
        width = max(map(len, self.commands))
        for title, names in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [(n.ljust(width), self.commands[n].get_short_help_str(_WIDEST)) for n in names]
                )
        with formatter.section("Options"):
            formatter.write_dl([r for p in self.get_params(ctx) if (r := p.get_help_record(ctx))])
