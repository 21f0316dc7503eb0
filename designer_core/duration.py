"""Tell the user how long a job will take, if that is long."""

from designer_core.errors import warn

LONG_S = 120.0


def duration_words(seconds: float) -> str:
    """A rough length of time, in the largest unit of which it has at least two."""
    units = (("days", 86_400), ("hours", 3600), ("minutes", 60))
    name, size = next((unit for unit in units if seconds >= 2 * unit[1]), ("seconds", 1))
    return f"{float(f'{seconds / size:.2g}'):,.0f} {name}"


def give_estimate(job: str, seconds: float, advice: str) -> None:
    """Warn before a job that is expected to take more than `LONG_S`."""
    if seconds > LONG_S:
        warn(f"{job} is estimated to take about {duration_words(seconds)}. {advice}")
