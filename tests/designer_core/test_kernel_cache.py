"""A cache of kernels that cannot be used only costs time."""

import errno
import importlib.util
import sys

import numba
import pytest
from processes import COMMAND, start

import designer

SOURCE = """
from designer_core.numerics.compilation import kernel

@kernel
def square(x):
    return x * x
"""


@pytest.fixture
def square(write, tmp_path, monkeypatch):
    """Import a new kernel, as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    spec = importlib.util.spec_from_file_location("squares", write("package/squares.py", SOURCE))

    def imported():
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        monkeypatch.setitem(sys.modules, "squares", module)
        return module.square

    return imported


def test_a_second_process_reads_the_cache(square):
    assert square()(3) == 9
    assert ((again := square())(3), sum(again.stats.cache_hits.values())) == (9, 1)


def test_with_no_folder_that_can_be_written(square, write, tmp_path, monkeypatch):
    nowhere = write("package/__pycache__", "Not even root can make a folder under a file.")
    for name in ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(nowhere))
    assert (square()(3), list(tmp_path.rglob("*.nb?"))) == (9, [])


def test_with_a_full_disk(square, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)  # the last step in writing each of the cache's files
    assert (square()(3), list(tmp_path.rglob("*.nb?"))) == (9, [])


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_with_a_file_cut_short(square, tmp_path, ending):
    square()(3)
    (path,) = tmp_path.rglob(f"*.{ending}")
    path.write_bytes(path.read_bytes()[:40])
    assert square()(3) == 9


def test_the_command_with_no_cache_gives_the_same_figures(tmp_path, write):
    nowhere = str(write("file", "") / "cache")
    words = [*COMMAND, "export", "qzss", "--to", "sp3", "--hours", "1", "--start", "2030-01-01"]
    only = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
    out, err = start(words, tmp_path, NUMBA_CACHE_DIR=nowhere, **only).communicate()
    assert (out, err) == (designer.export("qzss", to="sp3", hours=1, start="2030-01-01"), "")
