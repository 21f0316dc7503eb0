"""The public `Run`, which can plot and save the outcome of a search."""

from os import PathLike
from typing import TYPE_CHECKING

from designer.api.search.saving import write_folder
from designer.formats.files.paths import expanded
from designer.formats.run_folder import check_folder
from designer.results.run import RunData
from designer.study.design import input_files
from optimiser.execution.checkpoint import locked

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture


class Run(RunData):
    """The designs that no other beats, scored on a month that the search never saw."""

    def plot(self) -> "Picture":
        """The matplotlib figure that `--plot` saves."""
        from designer.views.plots.front import front_figure

        return front_figure(self)

    def _repr_html_(self) -> str:
        from designer.views.notebook import run_html

        return run_html(self)

    def save(
        self, folder: str | PathLike[str], *, overwrite: bool = False, threads: int | None = None
    ) -> "Run":
        """Write the run folder, with a copy of each base or region file, and then its report."""
        first = next(iter(self.designs.values()))
        inputs = input_files(first.bases, first.settings)
        check_folder(path := expanded(folder), overwrite, inputs)
        with locked(path) as checkpoint:
            check_folder(path, overwrite, inputs)
            saved = write_folder(self, path, threads, inputs)
            checkpoint.discard()
        return saved
