"""The short table that ends a search."""

from pathlib import Path

import designer
from designer.cli.terminal import conditions, fits_beside, number, percent, quoted, say, show_table
from objectives.models.names import DENSITY

_MOST_ROWS = 10
_GAIN = "pdop_gain_percent"
_TITLES = {
    "satellites": "sats",
    "pdop.mean": "mean\nPDOP",
    "pdop.max": "worst\nPDOP",
    "availability": "avail.",
    "visible.mean": "mean\nvisible",
    _GAIN: "PDOP\ngain",
}


def _cell(name: str, value: float | None) -> str:
    from designer.views.labels import FigureLabel

    if value is None:
        return ""
    if (column := FigureLabel.of(name)).scale == 100:
        return percent(value)
    if name.startswith("adop."):
        return column.text(value)
    if name == _GAIN:
        return f"{value:.1f}%"
    if name not in _TITLES and not 0.1 < abs(value) < 1e6 and value == value:
        return f"{value:.4g}"
    whole = name in ("satellites", "planes", "launches", "apogee_km")
    whole = whole or name.endswith(("outage_s", "_flux"))
    return number(value, 0 if whole else 2 if name in ("pdop.max", "visible.mean", "cost") else 3)


def _shortlist(run: "designer.Run", stems: list[str]) -> list[str]:
    """A whole front if it is short. Otherwise each count's first, or an even spread."""
    firsts = list({run.figures[stem]["satellites"]: stem for stem in reversed(stems)}.values())
    if len(stems) > _MOST_ROWS and len(firsts) > 3:
        stems = [stem for stem in stems if stem in firsts]
    count = min(len(stems), _MOST_ROWS)
    return [stems[round(k * (len(stems) - 1) / max(count - 1, 1))] for k in range(count)]


def _mark(run: "designer.Run", stem: str) -> str:
    return "*" * ("mask_margin" in run.checks.get(stem, {}))


def _show_designs(run: "designer.Run", stems: list[str], alone: dict[str, float] | None) -> None:
    from designer.views.words import requirement_sentences

    design, figures = run.designs[stems[-1]], run.figures[stems[-1]]
    bounded = (text.rsplit(maxsplit=2)[0] for text in run.inputs["constraints"])
    asked = [*run.inputs["objectives"], *bounded, *run.inputs.get("show", ())]
    names = [name for name in dict.fromkeys([*_TITLES, *asked]) if name in figures]
    rows = [
        [stem + _mark(run, stem), *(_cell(n, run.figures[stem][n]) for n in names)]
        for stem in stems
    ]
    if alone:
        rows.insert(0, ["base", *(_cell(name, alone.get(name)) for name in names)])
    say(conditions(design.settings, design.model))
    for sentence in requirement_sentences(design.settings) if design.model != DENSITY else ():
        say(sentence)
    if design.model == DENSITY:
        say("These are density figures: their DOP is too hopeful, and they show no outages.")
    say()
    words = [" + ".join(run.inputs["base"]) + " alone"] * bool(alone)
    words += [run.designs[stem].describe().replace(" + ", "\n") for stem in stems]
    titles = ["design", *(_TITLES.get(name, name.replace(".", "\n")) for name in names)]
    if fits_beside(titles, rows, words):
        show_table(
            [*titles, "orbits"],
            ([*row, text] for row, text in zip(rows, words, strict=True)),
            (0, len(titles)),
        )
    else:
        show_table(titles, rows)
        say()
        show_table(["design", "orbits"], zip(stems, words[-len(stems) :], strict=True), (0, 1))
    say()


def _show_next_steps(design: "designer.Design", path: Path) -> None:
    from designer.study.design import plugin_origins

    files = dict.fromkeys(origin.path for origin in plugin_origins(design).values() if origin.path)
    target = quoted(path) + "".join(f" --plugin {quoted(file)}" for file in files)
    say(f"  designer evaluate {target}")
    if design.model != DENSITY:
        say(f"  designer evaluate {target} --fail 1")
        say(f"  designer lifetime {target} --hours 24")
    if len(design.bases) == 1:
        stated = design.settings.table()
        keys = [key for key in ("start", "satellites") if key in stated]
        same = "".join(f" --{key} {quoted(stated[key])}" for key in keys)
        same += " --include-unhealthy" * bool(stated.get("include_unhealthy"))
        say(f"  designer compare {quoted(design.bases[0].source)} {target}{same}")


def show_front(run: "designer.Run", folder: Path) -> None:
    """Print the designs to choose from, a table for each model, and what to type next."""
    from designer.formats.run_files import REPORT
    from designer.views.convergence import convergence_sentences
    from designer.views.mission import mission_sentences
    from designer.views.recommendation import recommend
    from designer.views.worst_case import check_sentences, outage_sentences

    fronts: dict[str, list[str]] = {}
    for stem, design in run.designs.items():
        fronts.setdefault(design.model, []).append(stem)
    bases, choice = run.inputs["base"], recommend(run)
    pick = choice.stem
    if choice.caution:
        say(choice.caution, "bold")
    kept = {pick}.union(*(_shortlist(run, stems) for stems in fronts.values()))
    lists = [[stem for stem in stems if stem in kept] for stems in fronts.values()]
    say(f"Satellites added to {' + '.join(bases)}" if bases else "Designs with no base", "bold")
    for stems in lists:
        _show_designs(run, stems, run.base_figures if stems is lists[0] else None)
    if any(_mark(run, stem) for stem in kept):
        say("* A slightly higher mask makes this design much worse.")
    for sentence in [
        *convergence_sentences(run),
        *check_sentences(run),
        *(f"{pick}: {s}" for s in outage_sentences(run.outages.get(pick, {}))),
    ]:
        say(sentence)
    for sentence in mission_sentences(run.designs[pick]):
        say(f"{pick}: {sentence}")
    shown, whole = sum(map(len, lists)), len(run.designs)
    some = f"{shown} of the {whole} designs are shown. " * (shown < whole)
    say(f"{some}The whole front is in {folder / 'front.csv'}.")
    page = folder / REPORT
    say(f"{page} shows them all, and why it recommends {pick}. Next:" if page.exists() else "Next:")
    _show_next_steps(run.designs[pick], folder / "designs" / f"{pick}.toml")
