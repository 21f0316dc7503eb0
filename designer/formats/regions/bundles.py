"""Regions that come as several files: a shapefile, loose or zipped, and KMZ."""

import lzma
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from designer.formats.files.packing import is_content, read_bytes
from designer.formats.files.text import decoded_text
from designer_core.errors import DesignerError, warn
from designer_core.wording import listed

_SHAPEFILE_CODE = (9994).to_bytes(4)
_PARTS = ("shp", "shx", "dbf", "prj")


def _shapefile_text(name: str, parts: dict[str, bytes]) -> str:
    from designer.formats.regions.shapefiles import as_geojson

    return as_geojson(name, parts)


def _part_names(main: str, names: list[str]) -> dict[str, str]:
    """The names of a shapefile's files by their endings, in whatever case they are written."""
    stem = main.rpartition(".")[0] or main
    found = {name.lower(): name for name in names} | {name: name for name in names}
    wanted = {end: found.get(f"{stem}.{end}", found.get(f"{stem}.{end}".lower())) for end in _PARTS}
    return {end: name for end, name in wanted.items() if name} | {"shp": main}


def _loose_shapefile(path: Path, most_bytes: int) -> str:
    if path.suffix.lower() == ".shx":
        raise DesignerError("it is the index of a shapefile. Give the .shp file.")
    names = _part_names(path.name, [each.name for each in path.parent.iterdir()])
    parts = {end: read_bytes(path.with_name(name), most_bytes) for end, name in names.items()}
    return _shapefile_text(path.name, parts)


def _member(archive: zipfile.ZipFile, name: str, most_bytes: int) -> bytes:
    if archive.getinfo(name).file_size > most_bytes:
        raise DesignerError(
            f"unpacked, it is past the limit of {most_bytes / 2**20:g} MB for a region. "
            "Give a smaller one."
        )
    with archive.open(name) as stream:
        return stream.read(most_bytes)


def _zipped(name: str, archive: zipfile.ZipFile, most_bytes: int) -> str | None:
    names = list(filter(is_content, archive.namelist()))
    layers, documents = ([n for n in names if n.lower().endswith(end)] for end in (".shp", ".kml"))
    if len(layers) > 1:
        raise DesignerError(
            f"it holds {len(layers):,} shapefiles: {listed([*map(repr, layers)], 8)}. "
            "Unpack it and give the one that you mean."
        )
    if layers:
        members = _part_names(layers[0], names).items()
        return _shapefile_text(name, {end: _member(archive, n, most_bytes) for end, n in members})
    if not documents:
        return None
    # A KMZ's main document is doc.kml, or else the first at its top level.
    main = min(documents, key=lambda n: (n.lower() != "doc.kml", len(PurePosixPath(n).parts)))
    if others := [repr(each) for each in documents if each != main]:
        warn(f"{name}: only {main!r} in it is read, and not {listed(others, 8)}.")
    return decoded_text(_member(archive, main, most_bytes), name)


def bundled_text(path: Path, most_bytes: int) -> str | None:
    """A shapefile as GeoJSON, or a KMZ file's KML. For any other file it is None."""
    if not path.is_file():  # a pipe can be read only once
        return None
    try:
        with path.open("rb") as file:
            start = file.read(4)
        if start == _SHAPEFILE_CODE:
            return _loose_shapefile(path, most_bytes)
    except OSError as error:
        raise DesignerError(f"cannot read it: {error.strerror}.") from None
    if start != b"PK\x03\x04" or path.stat().st_size > most_bytes:
        return None
    try:
        with zipfile.ZipFile(path) as archive:
            return _zipped(path.name, archive, most_bytes)
    except DesignerError:
        raise
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError):
        raise DesignerError("this zip archive is cut off or damaged. Copy it again.") from None
    except RuntimeError:
        raise DesignerError(
            "it is zipped with a password or by an unusual method. Unpack it first."
        ) from None
