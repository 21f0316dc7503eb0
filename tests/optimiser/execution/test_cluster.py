"""A real scheduler and its worker processes, all on loopback."""

import json
import os
import socket
import sys
import textwrap
from contextlib import ExitStack, contextmanager

import psutil
import pytest
from distributed import Client
from processes import COMMAND, FLAGS, SEARCH, kill, stalled, start, wait_until

import designer
from optimiser.execution.cluster.local import local_cluster

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
RING = """
from typing import Annotated
from designer import Elements, Objective, OrbitType, Search, hookimpl

class Ring(OrbitType):
    name = "ring"
    count: Annotated[int, Search(0, 2)] = 1
    tilt_deg: Annotated[float, Search(40, 90)] = 60

    def elements(self):
        if self.tilt_deg < 45:
            raise RuntimeError("too low")
        return [Elements(30000, 0, self.tilt_deg, 0, 0, 100 * k) for k in range(self.count)]

class Tilt(Objective):
    name, better = "tilt", "lower"

    def measure(self, design):
        return max((orbit.tilt_deg for orbit in design.orbits), default=0)

@hookimpl
def designer_orbit_types():
    return [Ring]

@hookimpl
def designer_objectives():
    return [Tilt]
"""


class Dask:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.workers = folder, stack, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"), self.scheduler)
        self.address = json.loads(file.read_text())["address"]
        self.client = stack.enter_context(Client(self.address, set_as_default=False))

    def _start(self, *words, **environment):
        quiet = {"DASK_LOGGING__DISTRIBUTED": "critical"}
        process = start(
            [sys.executable, "-m", "dask", *words, *LOOPBACK], self.folder, **quiet, **environment
        )
        self.stack.callback(kill, process)
        return process

    def add_workers(self, count, **environment):
        before = set(self.client.nthreads())
        words = "worker", self.address, "--nthreads", 1, "--no-nanny", "--local-directory", "."
        self.workers += [self._start(*words, **environment) for _ in range(count)]
        wait_until(lambda: len(self.client.nthreads()) == len(before) + count, self.workers[-1])
        return sorted(set(self.client.nthreads()) - before)

    def tasks_done(self):
        return list(self.client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@contextmanager
def dask_in(folder, workers):
    with ExitStack() as stack:
        dask = Dask(folder, stack)
        if workers:
            dask.add_workers(workers)
        yield dask


@pytest.fixture(scope="module")
def dask(tmp_path_factory, unbroken):
    with dask_in(tmp_path_factory.mktemp("dask"), 2) as running:
        yield running


def test_two_workers_give_the_local_front(dask, unbroken):
    before = dask.tasks_done()
    run = designer.optimise(**SEARCH, scheduler=dask.address)
    assert run.front.equals(unbroken.front)
    assert run.convergence == unbroken.convergence
    assert all(now > then + 5 for now, then in zip(dask.tasks_done(), before, strict=True))


@pytest.mark.filterwarnings("ignore:this OMM strays")
@pytest.mark.slow
def test_a_constrained_search_on_an_orbit_file_gives_the_local_front(dask, tmp_path):
    designer.export("galileo", base := tmp_path / "galileo.json", to="omm", start="2025-01-01")
    search = {"base": base, "region": "60:70,10:30", "max_satellites": 1, "effort": "quick"}
    search |= {"constraints": ["pdop.max <= 6"], "clocks": "per-system", "work_limit": 1}
    spread = designer.optimise(**search, scheduler=dask.address)
    assert spread.front.equals(designer.optimise(**search).front)


@pytest.mark.slow
def test_a_plugin_given_by_hand_goes_along_and_its_failures_come_back(dask, write, registry):
    designer.register(write("ring.py", RING))
    search = SEARCH | {"types": "ring", "objectives": ["satellites", "pdop.mean", "tilt"]}
    runs = []
    for scheduler in (None, dask.address):
        with pytest.warns(designer.DesignerWarning, match="'ring' from ring.py failed.*too low"):
            runs.append(designer.optimise(**search, scheduler=scheduler))
    assert runs[0].front.equals(runs[1].front)


@pytest.mark.parametrize(
    "options", [{"hours": 96}, {"model": "paper", "region": "arctic"}, {"fail": 1, "hours": 48}]
)
@pytest.mark.slow
def test_a_spread_evaluation_gives_the_local_figures(dask, options):
    before = sum(dask.tasks_done())
    spread = designer.evaluate("bds3", scheduler=dask.address, **options)
    here = designer.evaluate("bds3", **options)
    assert spread.figures == here.figures
    assert spread.sites.equals(here.sites)
    assert sum(dask.tasks_done()) >= before + 3  # what they share, and two parts


@pytest.mark.slow
def test_requirements_in_two_regions_give_the_local_figures_and_front(dask):
    service = {"region": ["60:62,10:14", "70,20"], "require": "horizontal_m <= 2", "hours": 6}
    options = service | {"outage_probability": 0.01, "extremes": "sampled"}
    spread = designer.evaluate("galileo", scheduler=dask.address, **options)
    assert 0 < spread.figures["availability"] < 1
    assert spread.figures == designer.evaluate("galileo", **options).figures
    search = {"region": ["60,10", "70,20"], "objectives": ["vertical_m"], "types": "igso"}
    search |= {"max_satellites": 1, "effort": "quick"}
    run = designer.optimise(**search, scheduler=dask.address)
    assert run.front.equals(designer.optimise(**search).front)


@pytest.mark.slow
def test_compare_and_validate_are_spread_too(dask, cli):
    for words in (["compare", "gps", "bds3"], ["validate", "bds3"]):
        before, words = sum(dask.tasks_done()), [*words, "--format", "json"]
        assert cli(*words, "--scheduler", dask.address).json == cli(*words).json
        assert sum(dask.tasks_done()) > before


@pytest.mark.slow
def test_the_front_outlives_a_worker_and_the_search_outlives_the_scheduler(tmp_path, unbroken):
    with dask_in(tmp_path, 2) as dask:

        def killing(process, when):
            def progress(stage, done, total):
                if stage.startswith(when) and process.returncode is None:
                    kill(process)

            return progress

        progress = killing(dask.workers[0], "Refining")
        run = designer.optimise(**SEARCH, scheduler=dask.address, progress=progress)
        assert len(dask.client.nthreads()) == 1
        assert run.front.equals(unbroken.front)

        dask.client.close()
        progress = killing(dask.scheduler, "Refining")
        with pytest.raises(designer.DesignerError, match="no longer answers"):
            designer.optimise(
                **SEARCH, scheduler=dask.address, progress=progress, out=tmp_path / "run"
            )
    assert designer.optimise(resume=tmp_path / "run").front.equals(unbroken.front)


def installed_ring(folder, version):
    """A path on which a package of the plugin is installed."""
    record = folder / version / f"designer_ring-{version}.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text(f"Name: designer-ring\nVersion: {version}\n")
    (record / "entry_points.txt").write_text("[designer]\nring = designer_ring\n")
    (record.parent / "designer_ring.py").write_text(textwrap.dedent(RING))
    return os.pathsep.join([str(record.parent), os.environ.get("PYTHONPATH", "")])


@pytest.mark.slow
def test_workers_without_the_plugin_or_with_another_version_are_named_first(dask, tmp_path):
    lacking, path = sorted(dask.client.nthreads()), installed_ring(tmp_path, "2.0")
    (older,) = dask.add_workers(1, PYTHONPATH=installed_ring(tmp_path, "1.0"))
    try:
        words = [*COMMAND, "optimise", *FLAGS, "--scheduler", dask.address, "--out", "a"]
        process = start(words, tmp_path, PYTHONPATH=path)
        _, said = process.communicate()
    finally:
        kill(dask.workers.pop())
        wait_until(lambda: len(dask.client.nthreads()) == 2)
    assert process.returncode == 2
    assert f"{', '.join(lacking)} lacks the plugin 'ring', from designer-ring 2.0" in said
    assert f"{older} has the plugin 'ring' from designer-ring 1.0" in said
    assert ("Exploring" in said, (tmp_path / "a").exists()) == (False, False)


def test_a_worker_with_other_code_of_ours_is_named(dask, monkeypatch):
    monkeypatch.setattr("optimiser.execution.cluster.shipment.own_version", lambda: "9.9")
    with pytest.raises(designer.DesignerError, match=r"tcp://127.* has constellation.*not 9\.9"):
        designer.evaluate("bds3", scheduler=dask.address)


@pytest.mark.parametrize("listens", [False, True], ids=["closed", "silent"])
def test_a_scheduler_that_does_not_answer_gets_a_clear_error(cli, tmp_path, monkeypatch, listens):
    monkeypatch.setattr("optimiser.execution.cluster.connection.CONNECT_S", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listens:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        outcome = cli("optimise", *FLAGS, "--scheduler", address)
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert outcome.err.startswith(f"error: no scheduler answered at {address}")
    assert outcome.err.count("\n") == 1


def test_a_scheduler_without_workers_is_not_waited_on_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr("optimiser.execution.cluster.client.WORKERS_S", 0.2)
    with dask_in(tmp_path, 0) as dask, pytest.raises(designer.DesignerError, match="dask worker"):
        designer.evaluate("bds3", scheduler=dask.address)


@pytest.mark.parametrize("address", ["", "locl", "ftp://127.0.0.1:1", "tcp://127.0.0.1:port"])
def test_what_is_no_address_is_refused(cli, address):
    outcome = cli("evaluate", "bds3", "--scheduler", address)
    assert (outcome.status, "Give local" in outcome.err) == (2, True)


def test_local_workers_run_without_the_profiler_that_dask_starts_by_default(dask):
    def is_profiling(dask_worker):
        return "profile" in dask_worker.periodic_callbacks

    assert set(dask.client.run(is_profiling).values()) == {True}
    with local_cluster(1) as address, Client(address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=180)
        assert list(client.run(is_profiling).values()) == [False]


@pytest.mark.slow
def test_a_local_cluster_listens_on_loopback_only_and_ends_with_its_parent(cli, tmp_path, unbroken):
    words = "optimise", *FLAGS, "--scheduler", "local", "--threads", 2, "--out", "a"
    process = stalled(
        ("optimiser.algorithm.task_runner", "TaskRunner.run_round", 2),
        tmp_path,
        *words,
    )
    try:
        parent = psutil.Process(process.pid)
        workers = parent.children(recursive=True)
        sockets = [each for p in (parent, *workers) for each in p.net_connections()]
    finally:
        kill(process)
    assert len(workers) == 2
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    wait_until(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))

    assert cli("optimise", "--resume", "a", "--scheduler", "local").status == 0
    assert (tmp_path / "a/front.csv").read_bytes() == (unbroken.folder / "front.csv").read_bytes()
