"""The files and commands that give a page's figures again, on any machine."""

import re
import shlex
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import tomli_w

from designer.formats.orbits.orbit_file import unpacked_name
from designer.results.run import RunData
from designer.study.design import Base, Design, base_value, group_table, plugin_origins, toml_text
from designer.study.search_problem import DEFAULT_MOTION
from designer.study.settings import TIMING_KEYS, Settings
from designer.study.timeline import FILE_KEYS, Timeline
from objectives.metrics.constraints import parse_constraints
from objectives.regions import Region
from optimiser.algorithm.encoded import NAMED
from optimiser.evaluation.holdout import final_span
from plugins.registry import Origin, installed

STUDY = "study.toml"
_FLAGS = {
    "region": "--region",
    "mask_deg": "--mask",
    "clocks": "--clocks",
    "pdop_limit": "--pdop-limit",
    "motion": "--motion",
    "extremes": "--extremes",
    "work_limit": "--work-limit",
    "start": "--start",
    "satellites": "--satellites",
    "include_unhealthy": "--include-unhealthy",
    "min_perigee_km": "--min-perigee",
    "min_separation_km": "--min-separation",
    "max_upkeep_m_s": "--max-upkeep",
}


def _typed(word: object) -> str:
    """In double quotes where that is safe, since Windows knows no others."""
    text = str(word).removesuffix(".0") if isinstance(word, float) else str(word)
    quoted = shlex.quote(text)
    return quoted if quoted == text or re.search(r'["$`\\!]', text) else f'"{text}"'


def _plugin_flags(origins: Iterable[Origin]) -> list[str]:
    """A plugin that is one file is not installed, so a command has to name it."""
    files = dict.fromkeys(origin.package for origin in origins if origin.package.endswith(".py"))
    return [word for file in files for word in ("--plugin", file)]


def _flat(table: dict[str, Any]) -> dict[str, Any]:
    return {k: value for k, value in table.items() if k != "limits"} | dict(table.get("limits", {}))


def _without_none(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_none(item) for key, item in value.items() if item is not None}
    return [_without_none(item) for item in value] if isinstance(value, list) else value


class Reproduction:
    """Every file has a bare name, so that all work side by side and no path is given away."""

    def __init__(self, run: RunData, first: Design) -> None:
        self._run, self._first = run, first
        self._taken = {STUDY, *(f"{stem}.toml".lower() for stem in run.designs)}
        self.needed: dict[str, str] = {}
        """The text of each base, orbit or region file."""
        # A design with a density only does not record the span of its search.
        timing = {key: run.inputs[key] for key in TIMING_KEYS if key in run.inputs}
        settings = first.settings
        timing["motion"] = settings.motion or "kepler"
        self._bases = tuple(replace(base, source=self._beside(base)) for base in first.bases)
        self._file = first.file and replace(
            first.file, path=self._kept(unpacked_name(first.file.path), first.file.text)
        )
        self._regions: dict[Path, Path] = {}
        self._settings = settings.with_regions(self._region_beside).model_copy(update=timing)

    def _region_beside(self, region: Region) -> Region:
        if not region.source:
            return region
        if region.source not in self._regions:
            self._regions[region.source] = self._kept(
                unpacked_name(region.source), region.text or ""
            )
        name = self._regions[region.source]
        return replace(region, source=name, name=str(name))

    def _kept(self, wanted: str, text: str) -> Path:
        """A browser would add an ending to a name with none, which might also be a preset's."""
        path = Path(wanted if Path(wanted).suffix else f"{wanted}.txt")
        names = (path.name if k == 1 else f"{path.stem}-{k}{path.suffix}" for k in count(1))
        name = next(name for name in names if name.lower() not in self._taken)
        self._taken.add(name.lower())
        self.needed[name] = text
        return Path(name)

    def _beside(self, base: Base) -> str | Path:
        if not isinstance(base.source, Path):
            return base.source
        if base.file:
            return self._kept(unpacked_name(base.source), base.file.text)
        table = {"base": base_value([self._beside(under) for under in base.under])}
        groups = [group_table(group.orbit) for group in base.own]
        text = toml_text(table | base.settings.only(*FILE_KEYS, "motion").table(), groups)
        return self._kept(f"{base.stem}.toml", text)

    def design_text(self, design: Design) -> str:
        """Its TOML, with every setting that its figures rest on."""
        settings = design.settings.with_regions(self._region_beside)
        return replace(design, bases=self._bases, settings=settings, file=self._file).to_toml()

    def evaluate_command(self, stem: str) -> str:
        """What gives one design's figures."""
        origins = plugin_origins(self._run.designs[stem]).values()
        words = [f"{stem}.toml", *_plugin_flags(origins)]
        return " ".join(["designer evaluate", *map(_typed, words)])

    def _flags_suffice(self) -> bool:
        settings, stated = self._settings, _flat(self._settings.table())
        if self._run.inputs.get("study") is not None or isinstance(stated.get("mask_deg"), list):
            return False
        texts = [t for t in self._run.inputs["constraints"] if "longest_outage_s" in t]
        bounds = [bound for text in texts for bound in parse_constraints(text)]
        usual = final_span(bounds, None, None, Timeline(self._first, settings).covered_s)
        return usual == settings.span and set(stated) <= {*_FLAGS, "hours", "step_s"}

    def _study_text(self) -> str:
        inputs, (stem, design) = self._run.inputs, next(iter(self._run.designs.items()))
        study = _without_none(inputs.get("study") or {})
        groups = study.pop("group", [])
        study = {key: value for key, value in study.items() if key not in ("region", "regions")}
        aims = {key: inputs[key] for key in ("objectives", "constraints")}
        table = {
            **study,
            "name": design.name.removesuffix(f" {stem}"),
            "base": base_value([base.source for base in self._bases]),
            **self._settings.table(),
            "search": study.get("search", {}) | aims,
        }
        return tomli_w.dumps(table | ({"group": groups} if groups else {}))

    def _flags(self) -> list[object]:
        inputs, defaults = (
            self._run.inputs,
            _flat(Settings(motion=DEFAULT_MOTION).completed().table()),
        )
        words: list[object] = []
        for key, value in _flat(self._settings.table()).items():
            if key in _FLAGS and value is not False and value != defaults.get(key):
                words += [_FLAGS[key]] if value is True else [_FLAGS[key], value]
        for flag, values in (
            ("--base", [base.source for base in self._bases] or ["none"]),
            ("--objective", inputs["objectives"]),
            ("--constraint", inputs["constraints"]),
        ):
            words += [word for value in values for word in (flag, value)]
        return words

    def search(self) -> tuple[str, str | None]:
        """The command that repeats the search, and the study that it needs, if it needs one."""
        inputs = self._run.inputs
        study = None if self._flags_suffice() else self._study_text()
        words: list[object] = [STUDY] if study else self._flags()
        if not (inputs.get("study") or {}).get("group"):
            words += ["--types", ",".join(inputs["types"])]
        types = [
            entry.origin for name, entry in installed().types.items() if name in inputs["types"]
        ]
        words += _plugin_flags([*types, *plugin_origins(self._first).values()])
        words += ["--effort", inputs["effort"], "--seed", self._run.seed]
        algorithm, remark = inputs.get("algorithm"), ""
        if algorithm in NAMED:
            words += ["--algorithm", algorithm]
        elif algorithm:
            remark = "  # The run itself was made in Python, with an algorithm of the user's."
        return " ".join(["designer optimise", *map(_typed, words)]) + remark, study
