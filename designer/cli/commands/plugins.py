"""`designer plugins`, and its `show`, `check` and `new`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import designer
from designer.cli import flags
from designer.cli.commands.catalogue import show_list
from designer.cli.help_pages import Command, CommandGroup
from designer.cli.terminal import emit, quoted, say, show_table
from objectives.models.names import DENSITY

CHECK_FAILED = 1
Name = Annotated[str, typer.Argument(metavar="NAME", help="An orbit type or an objective.")]

app = typer.Typer(cls=CommandGroup, rich_markup_mode=None)


@app.callback(invoke_without_command=True)
def plugins(
    context: typer.Context, plugin: flags.Plugin = None, form: flags.Format = flags.Form.TABLE
) -> None:
    """List, inspect, check or start orbit types and objectives.

    Example: designer plugins show heo
    """
    if context.invoked_subcommand is None:
        from designer.api.catalogue import plugin_rows

        show_list(
            form,
            plugin_rows(),
            "See one's parameters with: designer plugins show heo",
            "Start your own with: designer plugins new NAME",
        )


def _cells(row: dict[str, Any]) -> list[str]:
    default = "" if row["default"] is None else str(row["default"])
    default = "required" if row["required"] else default
    return [row["key"], row["unit"], default, row["valid"], row["searched"], row["meaning"]]


def _show(details: dict[str, Any]) -> None:
    name = details["name"]
    say(f"{name}: {details['kind']} from {details['package']} {details['version']}", "bold")
    for line in details["description"].splitlines():
        say(line)
    if details.get("model") == DENSITY:
        say("It has a density only, so it cannot be simulated.")
    if "better" in details:
        better = details["better"]
        way = f"{better.capitalize()} is better." if better else "It can only be a constraint."
        say(way + f" Its figures include {name}.mean, .min and .max." * details["per_site"])
    if rows := [_cells(row) for row in details["parameters"]]:
        say()
        show_table(["key", "unit", "default", "valid", "search range", "meaning"], rows, range(6))


@app.command(cls=Command)
def show(name: Name, plugin: flags.Plugin = None, form: flags.Format = flags.Form.TABLE) -> None:
    """Give each parameter's meaning, unit, default and range.

    Example: designer plugins show heo
    """
    from designer.api.extending.details import plugin_details

    details = plugin_details(name)
    emit(form, details, details["parameters"], lambda: _show(details))


@app.command(cls=Command)
def check(name: Name, plugin: flags.Plugin = None) -> None:
    """Try a type across its search range, or an objective. The exit status is 1 if it fails.

    Example: designer plugins check tundra --plugin tundra.py
    """
    from designer.api.extending.plugin_checks import plugin_findings

    findings = plugin_findings(name)
    for title, failure in findings.items():
        say(f"FAILED  {title}: {failure}" if failure else f"ok      {title}")
    if any(findings.values()):
        raise typer.Exit(CHECK_FAILED)


@app.command(cls=Command)
def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="What to call the orbit type.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder.  [default: designer-NAME]")
    ] = None,
) -> None:
    """Write a plugin package that works as it is.

    Example: designer plugins new tundra
    """
    folder = designer.new_plugin(name, out)
    say(f"Wrote {folder}. Next:")
    say(f"  pip install --editable {quoted(folder.resolve())}")
    say(f"  designer plugins check {name}")
    say(f"  designer optimise --region arctic --types {name}")
