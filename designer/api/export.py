"""`export`: a design as a file that other tools read."""

import math
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TypedDict, Unpack, overload

from designer.formats.files.target import check_target, write_whole
from designer.formats.orbits import czml, sp3, tle, yuma
from designer.formats.orbits.element_table import write as element_table
from designer.formats.orbits.omm import write as omm
from designer.formats.orbits.readback import check_clocks, check_elements
from designer.formats.orbits.writing import element_sets
from designer.formats.orbits.writing.codes import satellite_codes
from designer.formats.orbits.writing.export_set import DEFAULT_START, ExportSet
from designer.formats.orbits.writing.fitting import FittedElements
from designer.study.design import Design
from designer.study.design_file import read_design
from designer.study.document import Source
from designer.study.models import check_has_positions
from designer.study.settings import Settings
from designer.study.timeline import CHOICE_KEYS, Timeline, check_files_are_there
from designer_core.errors import DesignerError, unknown, warn
from designer_core.gnss.systems import BY_LETTER
from designer_core.wording import listed, one_line

ENDINGS = {
    "sp3": (".sp3",),
    "yuma": (".alm", ".yuma", ".yum"),
    "omm": (".xml", ".omm", ".kvn", ".json"),
    "tle": (".tle", ".3le"),
    "czml": (".czml",),
    "csv": (".csv",),
}
_MOST_HOURS = 24 * 366
_PACKED = (".gz", ".zip", ".z", ".bz2", ".xz")

_Texts = dict[str, str]
"""An export's text. If it may take several files, the keys are their names."""


def _format(to: str | None, ending: str) -> str:
    implied = next((form for form, endings in ENDINGS.items() if ending in endings), None)
    if ending in _PACKED:
        raise DesignerError(f"an export is plain text. Leave {ending} out of its name.")
    if to is None:
        if implied is None:
            hint = f", since the ending {ending} does not tell" if ending else ""
            raise DesignerError(f"say which format to write{hint}: --to {'|'.join(ENDINGS)}.")
        return implied
    if (form := to.strip().lower()) not in ENDINGS:
        raise unknown("format", to, ENDINGS)
    if implied not in (None, form) and (form, ending) not in (("omm", ".csv"), ("czml", ".json")):
        warn(f"the file is {form}, though its ending {ending} is that of {implied}.")
    return form


def _export_set(design: Design, flags: Settings, base: bool) -> ExportSet:
    """The satellites and times to export. A design's own `hours` applies only to evaluation."""
    asked = flags.only("hours").span
    if asked.hours > _MOST_HOURS:
        raise DesignerError(f"{asked.hours:g} hours is past the limit of {_MOST_HOURS:,}, a year.")
    timeline = Timeline(design, design.settings.under(flags))
    has_files = base or design.file is not None
    covered_s = timeline.covered_s if has_files else math.inf
    span = asked.within(covered_s)
    if has_files:
        timeline.check(span)
    if span != asked:
        warn(f"the export stops after {covered_s / 3600:.4g} h, where an orbit file ends.")
    placed = timeline.placed(span)
    groups = (*(placed.base_groups if base else ()), *placed.groups)
    groups = tuple(group for group in groups if group.orbit.satellites)
    if not groups:
        hint = "" if base else " of its own. Leave out --no-base"
        raise DesignerError(f"{design.name} has no satellites{hint}.")
    check_has_positions(design.name, groups, "every format")
    duration_s = min(asked.hours * 3600, covered_s)
    return ExportSet(one_line(design.name), groups, timeline.start, duration_s, covered_s)


def _of_elements(export_set: ExportSet, form: str, ending: str) -> _Texts:
    if form != "csv":
        most = (yuma if form == "yuma" else element_sets).MOST_SATELLITES
        export_set.check_size(form.upper(), most)
    orbits = FittedElements(export_set)
    if (form, ending) == ("omm", ".kvn"):
        texts = {f"{number}.kvn": text for number, text in omm.write_kvn(orbits).items()}
    elif form == "omm":
        texts = {"": omm.write(orbits, ending)}
    else:
        texts = {"": {"csv": element_table, "yuma": yuma, "tle": tle}[form].write(orbits)}
    check_elements(orbits, form.upper(), "".join(texts.values()))
    return texts


def _texts(export_set: ExportSet, form: str, ending: str, step_s: float | None) -> _Texts:
    if form == "czml":
        return {"": czml.write(export_set, step_s)}
    if form == "sp3":
        text, codes = sp3.write(export_set, step_s), satellite_codes(export_set.members)
        check_clocks(export_set, "SP3", [BY_LETTER.get(code[0], "") for code in codes])
        return {"": text}
    if step_s is not None:
        warn(f"{form.upper()} holds elements and has no epochs, so the step changes nothing.")
    return _of_elements(export_set, form, ending)


def _write_kvn_files(out: Path, texts: _Texts, overwrite: bool) -> Path:
    """Write the messages to a folder named after `out`, and delete nothing that is there."""
    folder = out.with_name(f"{out.stem}-kvn")
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise DesignerError(f"cannot make the folder {folder}: {error.strerror}.") from None
    for name in texts:
        check_target(folder / name, overwrite)
    for name, text in texts.items():
        write_whole(folder / name, text.encode(), overwrite)
    warn(
        f"a KVN file holds one satellite, so the {len(texts):,} are in the folder {folder}, a file "
        "each. For a single file, use the ending .xml or .tle."
    )
    if others := sorted(path.name for path in folder.glob("*.kvn") if path.name not in texts):
        warn(f"{folder} also holds files that are not of this export: {listed(others, 6)}.")
    return folder


class _Keywords(TypedDict, total=False):
    """The keywords of `export`, for its overloads."""

    to: str | None
    start: str | date | None
    hours: float | None
    step_s: float | None
    motion: str | None
    satellites: str | None
    include_unhealthy: bool | None
    base: bool
    overwrite: bool


_File = str | PathLike[str]


@overload
def export(design: Source | Design, out: None = None, **keywords: Unpack[_Keywords]) -> str: ...
@overload
def export(design: Source | Design, out: _File, **keywords: Unpack[_Keywords]) -> Path: ...
def export(
    design: Source | Design,
    out: _File | None = None,
    *,
    to: str | None = None,
    start: str | date | None = None,
    hours: float | None = None,
    step_s: float | None = None,
    motion: str | None = None,
    satellites: str | None = None,
    include_unhealthy: bool | None = None,
    base: bool = True,
    overwrite: bool = False,
) -> str | Path:
    """A design with its base as `sp3`, `yuma`, `omm`, `tle`, `czml` or `csv`.

    With `out` it writes that file and returns its path. Without, it returns the text. KVN
    holds one satellite, so for several `a.kvn` becomes the folder `a-kvn`, whose path is returned.

    The design's t = 0 is `start`: by default its own, or else the first instant of 2025. Positions
    cover `hours`, 24 by default, and elements are checked against the design for as long.
    """
    ending = "" if out is None else Path(out).suffix.lower()
    form = _format(to, ending)
    target = None if out is None else check_target(out, overwrite)
    timing = {"start": start, "hours": hours, "step_s": step_s, "motion": motion}
    choice = {"satellites": satellites, "include_unhealthy": include_unhealthy}
    flags, design = Settings.read(timing | choice), read_design(design)
    check_files_are_there([design], flags.only(*CHOICE_KEYS))
    export_set = _export_set(design, flags, base)
    texts = _texts(export_set, form, ending, flags.step_s)
    if export_set.stated_start is None and form != "csv":
        warn(f"the design has no start, so its t = 0 is {DEFAULT_START}. --start sets another.")
    if target and len(texts) > 1:
        return _write_kvn_files(target, texts, overwrite)
    (text,) = texts.values()
    return write_whole(target, text.encode(), overwrite) if target else text
