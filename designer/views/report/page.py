"""Put the page together: one file that holds its data, its styles and its scripts."""

import json
import math
from html import escape
from importlib.resources import files
from string import Template

from designer.formats.files.paths import DATA_FOLDER
from designer.results.run import RunData
from designer.version import __version__
from designer.views.labels import FigureLabel
from designer.views.mission import mission_sentences
from designer.views.recommendation import Recommendation, recommend
from designer.views.report import words
from designer.views.report.contents import contents
from designer.views.worst_case import check_sentences, design_sentences
from designer_core.numerics.threads import Threads
from designer_core.wording import counted
from objectives.models.names import SIMULATION
from plugins.calls import words_for

MOST_BYTES = 8_000_000
_FOLDER = DATA_FOLDER / "report"
_SCRIPTS = ("data", "chart", "front", "layers", "map", "space", "site", "design", "trust", "main")
_SHARES = (1, 1 / 2, 1 / 4, 1 / 16)
_MOST_GROUPS = 8


def _own(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


def _tiles(run: RunData, stem: str) -> str:
    model, figures = run.designs[stem].model, run.figures[stem]
    base = (run.base_figures or {}) if words.base_model(run) == model else {}
    tiles = []
    for column in map(FigureLabel.of, words.headline_columns(run)):
        if math.isnan(value := figures.get(column.name, math.nan)):
            continue
        label = column.label + " (density)" * (model != SIMULATION)
        was = base.get(column.name, math.nan)
        note = "" if math.isnan(was) else f"base alone: {column.with_unit(was)}"
        tiles.append(
            f"<div><dt>{escape(label)}</dt><dd>{escape(column.with_unit(value))}</dd>"
            f'<dd class="was">{escape(note)}</dd></div>'
        )
    return "".join(tiles)


def _opening(run: RunData, choice: Recommendation) -> dict[str, str]:
    """The first screen is plain HTML, so that it shows in a preview that runs no script."""
    design, searched = run.designs[choice.stem], words.is_search(run)
    own = [orbit for orbit in design.orbits if orbit.satellites]
    size = counted(sum(orbit.satellites for orbit in own), "satellite")
    if base := words.base_words(design):
        size = f"{size} added to {base}" if own else f"{base} alone"
    groups = [words_for(orbit) for orbit in own[:_MOST_GROUPS]]
    groups += [f"and {len(own) - _MOST_GROUPS} more groups"] * (len(own) > _MOST_GROUPS)
    title = design.name.removesuffix(f" {choice.stem}") if searched else design.name
    mission = " ".join(mission_sentences(design))
    texts = {
        "title": title,
        "kind": "Constellation search" if searched else "Constellation report",
        "question": words.question(run, design),
        "scope": words.scope(run, design),
        "answer": f"Recommended: {choice.stem}, {size}" if searched else size,
        "gain": words.gain(run, choice.stem),
        "worst_case": " ".join([*design_sentences(run, choice.stem), *check_sentences(run)]),
    }
    return {key: escape(text) for key, text in texts.items()} | {
        "groups": "".join(f"<li>{escape(text)}</li>" for text in groups),
        "caution": f'<p class="warning">{escape(choice.caution)}</p>' if choice.caution else "",
        "mission": f'<p id="mission">{escape(mission)}</p>' if mission else "",
        "tiles": _tiles(run, choice.stem),
        "reason": f"<p><b>Why this one.</b> {escape(choice.reason)}</p>" if searched else "",
    }


def run_page(run: RunData, threads: int | None = None, *, searched_with: str | None = None) -> str:
    """The text of report.html. `searched_with` is the version that gave the run's figures."""
    choice = recommend(run)
    parts = _opening(run, choice) | {
        "version": escape(str(searched_with or __version__)),
        "style": _own("page.css"),
        "plotly": (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
        "scripts": "\n".join(_own(f"{name}.js") for name in _SCRIPTS),
    }
    with Threads(threads) as pool:
        for share in _SHARES:
            data = json.dumps(contents(run, choice, pool, share), separators=(",", ":"))
            # With no "<" in it, no name can end the script block or open a comment.
            page = Template(_own("page.html")).substitute(parts, data=data.replace("<", "\\u003c"))
            # A file's name may hold bytes that are not text.
            encoded = page.encode(errors="replace")
            if len(encoded) < MOST_BYTES:
                break
    return encoded.decode()
