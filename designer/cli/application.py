"""The `designer` command. Nothing heavy is imported until a command runs."""

import atexit
import gc
import sys
import warnings
from collections.abc import Callable
from typing import Annotated

import typer

from designer.cli import flags
from designer.cli.commands import (
    catalogue,
    compare,
    evaluate,
    export,
    init,
    lifetime,
    optimise,
    orbits,
    plugins,
    ppp_predict,
    ppp_solve,
    report,
    rtk_predict,
    rtk_solve,
    schema,
    stages,
    tracking,
    validate,
    zones_coefficients,
    zones_correct,
    zones_generate,
    zones_range,
    zones_simulate,
)
from designer.cli.help_pages import Command, CommandGroup, RootCommand
from designer.cli.interrupt import stopping_at_once
from designer.cli.terminal import discard_output, tell
from designer.shadowing import check_not_hidden
from designer.version import __version__

USER_MISTAKE = 2
_OBJECTS_A_COLLECTION = 100_000

app = typer.Typer(
    cls=RootCommand,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _add(group: typer.Typer, **commands: Callable[..., None]) -> typer.Typer:
    for name, command in commands.items():
        group.command(name, cls=Command, hidden=name == "optimize")(command)
    return group


def _add_group(name: str, text: str, **commands: Callable[..., None]) -> None:
    group = typer.Typer(cls=CommandGroup, no_args_is_help=True, rich_markup_mode=None, help=text)
    app.add_typer(_add(group, **commands), name=name)


_add(
    app,
    optimise=optimise.optimise,
    optimize=optimise.optimise,
    init=init.init,
    report=report.report,
    export=export.export,
    evaluate=evaluate.evaluate,
    compare=compare.compare,
    validate=validate.validate,
    lifetime=lifetime.lifetime,
    stages=stages.stages,
    tracking=tracking.tracking,
    regions=catalogue.regions,
    presets=catalogue.presets,
    schema=schema.schema,
)
_add_group(
    "rtk",
    "Predict or solve centimetre-level positioning.\n\n"
    "Example: designer rtk predict bds3 --region 30.5,114.4 --signals B1I,B3I",
    predict=rtk_predict.predict,
    solve=rtk_solve.solve,
)
_add_group(
    "ppp",
    "Predict or solve precise point positioning.\n\n"
    "Example: designer ppp predict bds3 --region 30.5,114.4 --mask 7",
    predict=ppp_predict.predict,
    solve=ppp_solve.solve,
)
_add_group(
    "zones",
    "Study GEO orbit errors in zone corrections.\n\n"
    "Example: designer zones coefficients bds3 --centre 39.9,116.4 --user 30.5,114.4",
    coefficients=zones_coefficients.command,
    simulate=zones_simulate.command,
    generate=zones_generate.command,
    correct=zones_correct.command,
    range=zones_range.command,
)
_add_group(
    "orbits",
    "Fit real orbits, or measure their broadcast errors.\n\n"
    "Example: designer orbits fit day.sp3 --satellites G,E",
    fit=orbits.fit,
    compare=orbits.compare,
)
app.add_typer(plugins.app, name="plugins")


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

    Example: designer optimise --region arctic
    """


def _tell(kind: str, message: object) -> None:
    tell(f"{kind}: {message}")


def _run(arguments: list[str] | None) -> None:
    try:
        app(arguments, prog_name="designer")
    finally:
        try:
            sys.stdout.flush()
        except OSError as error:
            discard_output(sys.stdout)
            if not isinstance(error, BrokenPipeError):
                raise


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A user's mistake is one message and exit status 2."""
    if arguments is None:  # The libraries make so many objects that collecting them takes a second.
        gc.set_threshold(_OBJECTS_A_COLLECTION)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # an old code page may lack a character
    try:
        check_not_hidden()
    except ImportError as error:
        _tell("error", error)
        sys.exit(USER_MISTAKE)
    from designer_core.errors import DesignerError, DesignerWarning

    with warnings.catch_warnings(), stopping_at_once():
        warnings.simplefilter("always", DesignerWarning)
        warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
        try:
            _run(arguments)
        except DesignerError as error:
            _tell("error", error)
            sys.exit(USER_MISTAKE)
        except MemoryError:
            _tell("error", "there is not enough memory. Use fewer sites, satellites or epochs.")
            sys.exit(USER_MISTAKE)
        except OSError as error:
            _tell(
                "error", f"cannot use {error.filename or 'the output'}: {error.strerror or error}."
            )
            sys.exit(USER_MISTAKE)
