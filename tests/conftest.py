import gc
import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle ones spin on other workers' cores

from designer.cli.application import main
from plugins.registry import installed

# Each of pytest's workers keeps to one core, and so do the processes that it starts.
if (worker := os.environ.get("PYTEST_XDIST_WORKER")) and hasattr(os, "sched_setaffinity"):
    cores = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, {cores[int(worker.removeprefix("gw")) % len(cores)]})


def pytest_collection_finish():
    gc.freeze()  # so that no collection walks through every imported library


def pytest_sessionfinish():
    gc.unfreeze()


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    """Write a file in the test's folder."""

    def make(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return make


@pytest.fixture(scope="session")
def public_data():
    """The folder of public orbit and region files, which are not part of the project."""
    folder = os.environ.get("DESIGNER_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("DESIGNER_TEST_DATA does not name a folder of public files")
    return Path(folder)


@pytest.fixture
def registry():
    """Forget what the test registers."""
    yield
    installed.cache_clear()
