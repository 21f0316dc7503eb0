"""Show a search's progress on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from designer.cli.terminal import tell


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each stage on a terminal, and elsewhere a line as each starts."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    bars = progress.Progress(
        *columns,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        refresh_per_second=4,
    )
    tasks: dict[str, progress.TaskID] = {}

    def report(stage: str, done: int, total: int) -> None:
        if stage not in tasks:
            tasks[stage] = bars.add_task(stage)
            if console.is_terminal:
                bars.start()
            else:
                tell(f"{stage}...")
        bars.update(tasks[stage], completed=done, total=total)

    try:
        yield report
    finally:
        if console.is_terminal:
            bars.stop()
