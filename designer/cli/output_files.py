"""What `--out FILE` and `--plot FILE` do in every command that has them."""

from collections.abc import Callable, Iterator, Sequence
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


def check_plot(path: Path | None, metric: str | None = None) -> list[str]:
    """Refuse, before any work, a figure that could not be drawn or saved.

    It returns those of the figures to be drawn that are computed only on request.
    """
    from designer_core.errors import DesignerError

    if path is None:
        if metric is not None:
            raise DesignerError("--metric chooses what a figure shows. Add --plot FILE.")
        return []
    from designer.views.plots.files import check_plot_path

    check_plot_path(path)
    if not metric:
        return []
    from designer.views.plots.columns import is_sky, names_in
    from objectives.metrics.keys import parse_key

    figures = {} if is_sky(metric) else {name: parse_key(name) for name in names_in(metric)}
    for name, figure in figures.items():
        if figure.statistic == "p95" or figure.after_loss or figure.of_design:
            raise DesignerError(
                f"--metric {name}: no single site has that figure, so it cannot be drawn. "
                "Use one such as pdop.max or availability."
            )
    return [figure.name for figure in figures.values() if figure.spec.on_request]


def check_csv(path: Path | None, overwrite: bool) -> None:
    """Refuse, before any work, a CSV file that could not be written."""
    if path is not None:
        from designer.formats.tables.csv_target import check_csv_path

        check_csv_path(path, overwrite)


@contextmanager
def files_first(
    plot: Path | None,
    draw: Callable[[], "Figure"],
    out: Path | None = None,
    save: Saver | None = None,
    overwrite: bool = False,
    others: Sequence[Callable[[], Path]] = (),
) -> Iterator[None]:
    """Write the files that were asked for, and then let the block print the result.

    Printing ends the command if the reader of a pipe has gone, so it comes last. A file that fails
    costs neither another file nor the printed result: its error is raised after the block.
    `others` write any further files.
    """
    writers = list(others)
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
