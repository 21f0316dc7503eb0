"""The `designer` command. Nothing heavy is imported until a command runs."""

import sys
import warnings
from typing import Annotated

import typer

from designer import __version__
from designer.commands import (
    catalogue,
    compare,
    evaluate,
    export,
    flags,
    init,
    optimise,
    plugins,
    report,
    rtk_predict,
    rtk_solve,
    schema,
    tracking,
    validate,
    zones_coefficients,
    zones_correct,
    zones_range,
    zones_simulate,
)
from designer.shadowing import check_not_hidden

USER_MISTAKE = 2

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(optimise.optimise)
app.command("optimize", hidden=True)(optimise.optimise)
app.command()(evaluate.evaluate)
app.command()(compare.compare)
app.command()(validate.validate)
app.command()(report.report)
app.command()(export.export)
app.command()(init.init)
app.add_typer(plugins.app, name="plugins")
app.command()(schema.schema)
app.command()(catalogue.regions)
app.command()(catalogue.presets)
rtk = typer.Typer(no_args_is_help=True, help="Predict or solve centimetre-level positioning.")
rtk.command()(rtk_predict.predict)
rtk.command()(rtk_solve.solve)
app.add_typer(rtk, name="rtk")
zones = typer.Typer(no_args_is_help=True, help="Study GEO orbit errors in zone corrections.")
zones.command("coefficients")(zones_coefficients.command)
zones.command("simulate")(zones_simulate.command)
zones.command("correct")(zones_correct.command)
zones.command("range")(zones_range.command)
app.add_typer(zones, name="zones")
app.command()(tracking.tracking)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"designer {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_show_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
    plugin: flags.Plugin = None,
) -> None:
    """Find the satellites and orbits that give a region the best positioning.

    Start with: designer optimise --region arctic
    """


def _tell(kind: str, message: object) -> None:
    from designer.commands.terminal import printable

    typer.echo(f"{kind}: {printable(str(message))}", err=True)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A user's mistake is one message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # an old code page may lack a character
    try:
        check_not_hidden()
    except ImportError as error:
        _tell("error", error)
        sys.exit(USER_MISTAKE)
    from plugins.errors import DesignerError, DesignerWarning

    with warnings.catch_warnings():
        warnings.simplefilter("always", DesignerWarning)
        warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
        try:
            app(arguments, prog_name="designer")
        except DesignerError as error:
            _tell("error", error)
            sys.exit(USER_MISTAKE)
