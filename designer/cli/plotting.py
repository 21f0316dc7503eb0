"""What `--plot FILE` does in every command that has it."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from designer.cli.terminal import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_plot(path: Path | None, metric: str | None = None) -> None:
    """Refuse, before any work, a figure that could not be drawn or saved."""
    from designer_core.errors import DesignerError

    if path is not None:
        from designer.views.plots.files import check_plot_path
        from objectives.metrics.keys import parse_key

        check_plot_path(path)
        for name in metric.split(",") if metric else ():
            figure = parse_key(name)
            if figure.statistic == "p95" or figure.after_loss or figure.of_design:
                raise DesignerError(
                    f"--metric {name}: no single site has that figure, so it cannot be drawn. "
                    "Use one such as pdop.max or availability."
                )
    elif metric is not None:
        raise DesignerError("--metric chooses what a figure shows. Add --plot FILE.")


def tell_written(path: Path) -> None:
    """Say so on standard error, which leaves the result alone on standard output."""
    typer.echo(f"Wrote {printable(str(path))}.", err=True)


def save_plot(path: Path | None, draw: Callable[[], "Figure"]) -> None:
    """Draw and save a figure, if one was asked for."""
    if path is not None:
        from designer.views.plots.files import save_figure

        tell_written(save_figure(draw(), path))
