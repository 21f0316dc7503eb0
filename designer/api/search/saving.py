"""Write a run folder."""

import os.path
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from designer.formats.files.target import write_whole
from designer.formats.orbits.orbit_file import unpacked_name
from designer.formats.run_files import FRONT, REPORT, earlier_run, with_digest
from designer.formats.run_folder import DESIGNS, folder_for_copies, write_run
from designer.formats.tables.spreadsheet import csv_text
from designer.results.run import RunData, front_rows
from designer.study.design import Base, base_value, group_table, toml_text
from designer.study.timeline import FILE_KEYS
from designer.version import __version__
from designer_core.errors import warn
from objectives.regions import Region
from optimiser.execution.software import library_versions
from plugins.registry import OWN_PACKAGE, Registered, installed

AnyRun = TypeVar("AnyRun", bound=RunData)


def copied_base(base: Base, folder: Path, seen_from: Path, files: dict[str, str]) -> str | Path:
    """Add a base's file to `files`, with those it stands on, and say where it is to be found."""
    if not isinstance(base.source, Path):
        return base.source
    if base.file:
        path, text = folder / unpacked_name(base.source), base.file.text
    else:
        under = [
            copied_base(b, folder / str(k), folder, files) for k, b in enumerate(base.under, 1)
        ]
        table = {"base": base_value(under)} | base.settings.only(*FILE_KEYS).table()
        path = folder / f"{base.stem}.toml"
        text = toml_text(table, [group_table(group.orbit) for group in base.own])
    files[path.as_posix()] = text
    return Path(os.path.relpath(path, seen_from))


def _record(run: RunData) -> dict[str, Any]:
    entries: dict[str, Registered[Any]] = {**installed().objectives, **installed().types}
    return {
        "inputs": run.inputs,
        "seed": run.seed,
        "base_figures": run.base_figures,
        "convergence": run.convergence,
        "converged": run.converged,
        "checks": run.checks,
        "worst_cases": run.worst_cases,
        "outages": run.outages,
        "versions": {OWN_PACKAGE: __version__, **library_versions()},
        "plugins": {
            name: {"package": entry.origin.package, "version": entry.origin.version}
            for name, entry in entries.items()
            if name in installed().types or entry.origin.package != OWN_PACKAGE
        },
    }


def add_report(run: RunData, threads: int | None) -> None:
    """The run is safe by now, and a fault in its page must not hide that."""
    from designer.views.report.page import run_page

    try:
        assert run.folder is not None
        write_whole(run.folder / REPORT, with_digest(run_page(run, threads).encode()), False)
    except Exception as error:
        warn(f"the run is saved in {run.folder}, but its report could not be made: {error}")


def write_folder(
    run: AnyRun, folder: Path, threads: int | None, inputs: Collection[Path]
) -> AnyRun:
    """Write the front, the designs, a copy of each base or region file, and then the report."""
    earlier = earlier_run(folder, inputs)
    for_bases, for_region = (folder_for_copies(folder, n, earlier) for n in ("base", "region"))
    files, first = {FRONT: csv_text(front_rows(run))}, next(iter(run.designs.values()))
    bases = tuple(
        replace(base, source=copied_base(base, for_bases / str(number), Path(DESIGNS), files))
        for number, base in enumerate(first.bases, 1)
    )
    copies: dict[Path, str] = {}

    def copied(region: Region) -> Region:
        if region.source and region.source not in copies:
            name, place = (
                unpacked_name(region.source),
                f"{len(copies) + 1}/" * bool(first.settings.regions),
            )
            copies[region.source] = f"{for_region}/{place}{name}"
            files[copies[region.source]] = region.text or ""
        return (
            replace(region, source=Path("..", copies[region.source])) if region.source else region
        )

    for stem, design in run.designs.items():
        settings = design.settings.with_regions(copied)
        files[f"{DESIGNS}/{stem}.toml"] = replace(design, bases=bases, settings=settings).to_toml()
    write_run(folder, files, _record(run), earlier)
    saved = replace(run, folder=folder)
    add_report(saved, threads)
    return saved
