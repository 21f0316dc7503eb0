"""Archives, encodings and tables: what every reader stands on."""

import bz2
import gzip
import io
import tarfile
import warnings
import zipfile

import ncompress
import pytest

from designer import DesignerError, DesignerWarning
from designer.formats.files.text import read_text
from designer.formats.tables.cells import read_number
from designer.formats.tables.rows import split_rows

TEXT = "".join(f"Tromsø,{k},69.6°\n" for k in range(300))
DATA = TEXT.encode()


def zipped(data=DATA, *others, name="a.txt"):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for other in others:
            archive.writestr(other, b"")
        archive.writestr(name, data)
    return out.getvalue()


def tarred():
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.txt"))
    return out.getvalue()


SAVED = {
    "gzip": gzip.compress(DATA),
    "gzip in two members": gzip.compress(DATA[:1001]) + gzip.compress(DATA[1001:]),
    "bzip2": bz2.compress(DATA),
    "bzip2 in two streams": bz2.compress(DATA[:1001], 1) + bz2.compress(DATA[1001:]),
    "compress": ncompress.compress(DATA),
    "zip": zipped(),
    "zip from a Mac": zipped(DATA, "d/", "__MACOSX/d/._a.txt", "d/.DS_Store", name="d/a.txt"),
    "three layers": zipped(gzip.compress(ncompress.compress(TEXT.encode("utf-16")))),
    "two encodings": TEXT[:2000].encode() + TEXT[2000:].encode("cp1252"),
    "two marks": TEXT[:17].encode("utf-8-sig") + TEXT[17:].encode("utf-8-sig"),
    "padded with zeros": DATA + b"\x1a" + bytes(5001),
    "UTF-16 without a mark": TEXT.encode("utf-16-le") + bytes(3),
    "UTF-32 without a mark": TEXT.encode("utf-32-be"),
    "doubled returns": DATA.replace(b"\n", b"\r\r\n"),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_reads_alike_however_it_was_saved(write, name):
    assert read_text(write("any.name", SAVED[name])) == TEXT


def test_stray_bytes_and_code_fences_keep_lines_and_columns_in_place(write):
    assert read_text(write("a", b"```csv\n# \x81\xe9\0x\n1,2\n```\n")) == "\n# \ufffdé x\n1,2\n"


def test_another_code_page_keeps_its_numbers_and_gets_a_warning(write):
    with pytest.warns(DesignerWarning, match="a, line 2: .*Save the file as UTF-8"):
        assert read_text(
            write("a", "x\n\u041c\u043e\u0441\u043a\u0432\u0430,55.75".encode("cp1251"))
        ).endswith(",55.75")


REFUSED = {
    "gzip archive is cut off": SAVED["gzip"][:-9],
    "bzip2 archive is cut off": SAVED["bzip2"][:-9],
    "zip archive is cut off": SAVED["zip"][:-30],
    "Unix compress archive is cut off or damaged": b"\x1f\x9d\x90" + b"\xff" * 50,
    "2 files: 'b.txt', 'a.txt'": zipped(DATA, "b.txt"),
    "no file in it": zipped(b"", name="d/"),
    "spreadsheet.*save it as CSV": zipped(b"", "[Content_Types].xml", name="xl/workbook.xml"),
    "save it as CSV": b"\xd0\xcf\x11\xe0" + bytes(600),
    "shapefile": zipped(b"", "a.dbf", name="a.shp"),
    "not gzip, Unix compress or zip": tarred(),
    "limit of 3 archives": gzip.compress(SAVED["three layers"]),
    "not a text file": bytes(range(256)) * 40,
    "line 301 is a run of zero bytes": DATA + bytes(4096) + DATA,
    "formatted document": rb"{\rtf1\ansi lat,lon}",
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_wrong_file_is_refused_with_its_cause(write, words):
    with pytest.raises(DesignerError, match=words):
        read_text(write("a.txt", REFUSED[words]))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, ncompress.compress, zipped])
def test_the_limit_holds_to_the_byte_before_and_after_unpacking(write, pack):
    assert len(read_text(write("a", pack(b"x" * 2**20)), 2**20)) == 2**20
    start = "it is" if pack is bytes else "unpacked, it is"
    with pytest.raises(DesignerError, match=f"^{start} past the limit of 1 MB"):
        read_text(write("a", pack(b"x" * (2**20 + 1))), 2**20)


def test_a_cut_unix_compress_file_gets_a_warning_unless_it_ends_like_a_whole_one(write, recwarn):
    packed, unseen = SAVED["compress"], []
    for whole in (DATA, DATA.rstrip()):
        read_text(write("a.Z", ncompress.compress(whole)))
    assert not recwarn
    for size in range(len(packed) - 200, len(packed)):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            text = read_text(write("a.Z", packed[:size]))
        if not any("a.Z: this Unix compress archive seems to be cut" in str(w) for w in caught):
            unseen.append(text)
    assert len(unseen) < 40
    assert all(text.endswith(("°", "\n")) for text in unseen)


def test_unpacking_stops_at_the_limit_and_never_meets_a_later_fault(write):
    with pytest.raises(DesignerError, match="limit of 1 MB"):
        read_text(write("a", gzip.compress(b"x" * 2**23)[:-20]), 2**20)


@pytest.mark.parametrize(
    "text",
    [
        "name,a,e\nSat 1,26560,0.01\nSat 2,-7.5,0\n",
        "name, a, e\n\nSat 1, 26560, 0.01\n,,\nSat 2, -7.5, 0",
        "name;a;e\nSat 1;26560;0,01\n;;\nSat 2;-7,5;0\n",
        "name;a;e\nSat 1;26.560;0,01\nSat 2;-7,5;0\n",
        'name,a,e\n"Sat 1","26,560",0.01\nSat 2,-7.5,0\n',
        "sep=:\nname:a:e\nSat 1:26560:0.01\nSat 2:-7.5:0\n",
        "name\ta\te\nSat 1\t26560\t0,01\nSat 2\t-7,5\t0\n",
        "name\t\ta\te\nSat 1\t26560\t0.01\nSat 2\t-7.5\t\t0\n",
        "name | a | e\nSat 1 | 26560 | 0.01\nSat 2 | -7.5 | 0\n",
        'name  a  e\n"Sat 1"  26560 0,01\n "Sat 2" -7,5\t0\n',
        '"name,a,e"\n"""Sat 1"",26560,0.01"\n"Sat 2,-7.5,0"\n',
    ],
)
def test_a_table_splits_alike_whatever_separates_its_cells(text):
    assert [cells for _, cells in split_rows(text)] == [
        ["name", "a", "e"],
        ["Sat 1", "26560", "0.01"],
        ["Sat 2", "-7.5", "0"],
    ]


def test_rows_keep_their_line_numbers_past_quotes():
    assert split_rows('sep=,\n\n"a\nb",1,2\nc,3,4') == [
        (3, ["a\nb", "1", "2"]),
        (5, ["c", "3", "4"]),
    ]
    assert split_rows('"Open title\na,1,2\nc,3,4')[1:] == [
        (2, ["a", "1", "2"]),
        (3, ["c", "3", "4"]),
    ]


@pytest.mark.parametrize(
    "cell", ["-1234.5", "−1234,5", "-1 234,5", "-1\xa0234.5", "-1.234,5", "-1,234.5", "'-1234.5"]
)
def test_a_number_reads_as_spreadsheets_write_it(cell):
    assert read_number(cell) == -1234.5


def test_a_comma_before_three_digits_is_never_guessed():
    assert read_number("59,913", most=360) == 59.913
    assert read_number("12 34") is None
    with pytest.raises(DesignerError, match=r"could be 1234 or 1\.234"):
        read_number("1,234")
