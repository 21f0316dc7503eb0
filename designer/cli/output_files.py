"""What `--out FILE` and `--plot FILE` do in every command that has them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from designer.cli.terminal import tell

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Saver(Protocol):
    """A result's `save` method."""

    def __call__(self, path: Path, /, *, overwrite: bool) -> Path:
        """Write the result, and return where."""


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


@contextmanager
def files_first(
    plot: Path | None,
    draw: Callable[[], "Figure"],
    out: Path | None = None,
    save: Saver | None = None,
    overwrite: bool = False,
) -> Iterator[None]:
    """Write the files that were asked for, and then let the block print the result.

    Printing ends the command if the reader of a pipe has gone, so it comes last. A file that fails
    costs neither the other file nor the printed result: its error is raised after the block.
    """
    writers: list[Callable[[], Path]] = []
    if out is not None and save is not None:
        writers.append(lambda: save(out, overwrite=overwrite))
    if plot is not None:
        from designer.views.plots.files import save_figure

        writers.append(lambda: save_figure(draw(), plot))
    written, failures = [], []
    for write in writers:
        try:
            written.append(write())
        except Exception as error:
            failures.append(error)
    try:
        yield
    finally:
        for path in written:
            tell(f"Wrote {path}.")
        if failures:
            raise failures[0]
