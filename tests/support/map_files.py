"""KML and shapefiles, written from their specifications and without the library that reads them."""

import io
import struct
import zipfile

WGS84 = (
    'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],'
    'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'
)


def box(west, south, east, north):
    """A ring that is anticlockwise on the map if `west` is the smaller."""
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def kml_polygon(outer, *holes):
    def boundary(tag, ring):
        text = " ".join(f"{x},{y},0" for x, y in ring)
        return f"<{tag}><LinearRing><coordinates>\n{text}\n</coordinates></LinearRing></{tag}>"

    inner = "".join(boundary("innerBoundaryIs", hole) for hole in holes)
    return f"<Polygon>{boundary('outerBoundaryIs', outer)}{inner}</Polygon>"


def kml(*contents):
    marks = "".join(f"<Placemark><name>Tromsø</name>{each}</Placemark>\n" for each in contents)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">\n'
        f"<Document><Folder>{marks}</Folder></Document></kml>"
    )


def shp_polygon(*rings):
    points = [number for ring in rings for point in ring for number in point]
    starts = [sum(map(len, rings[:k])) for k in range(len(rings))]
    layout = f"<i4d2i{len(rings)}i{len(points)}d"
    return struct.pack(layout, 5, 0, 0, 0, 0, len(rings), len(points) // 2, *starts, *points)


def shp_point(x, y, z):
    return struct.pack("<i4d", 11, x, y, z, 0)


def shp(*records):
    body = b"".join(struct.pack(">2i", k, len(r) // 2) + r for k, r in enumerate(records, 1))
    head = struct.pack(">7i", 9994, 0, 0, 0, 0, 0, 50 + len(body) // 2)
    return head + struct.pack("<i", 1000) + records[0][:4] + bytes(64) + body


def dbf(field, values, deleted=()):
    head = struct.pack("<4BIHH20x", 3, 125, 1, 1, len(values), 65, 11)
    column = struct.pack("<11sc4xBB14x", field.encode(), b"N", 10, 2)
    rows = "".join(f"{'*' if k in deleted else ' '}{v:10.2f}" for k, v in enumerate(values))
    return head + column + b"\r" + rows.encode() + b"\x1a"


def zip_of(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return out.getvalue()
