"""Plugins as their authors meet them: installed into a clean place, and run from the shell."""

import csv
import doctest
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest

import designer

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "designer-ellipse"


@pytest.fixture
def python(tmp_path):
    """Run a module in the test's folder, with what has been installed there."""

    own = {"PYTHONPATH": str(tmp_path / "site"), "PYTHONUTF8": "1", "PYTEST_ADDOPTS": ""}

    def run(*arguments, cwd=tmp_path):
        done = subprocess.run(
            [sys.executable, "-m", *map(str, arguments)],
            cwd=cwd,
            env=os.environ | own,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def install(python, folder):
    python(
        "pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "-t", "site", folder
    )


def front(folder):
    return list(csv.DictReader((folder / "front.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.slow
def test_the_scaffold_installs_passes_and_reaches_the_front(python, tmp_path):
    python("designer", "plugins", "new", "my-loop", "--out", "made")
    assert len((tmp_path / "made" / "designer_my_loop.py").read_text().splitlines()) < 30
    install(python, "./made")
    assert "2 passed" in python("pytest", "-q", cwd=tmp_path / "made")
    shutil.rmtree(tmp_path / "made")
    rows = json.loads(python("designer", "plugins", "--format", "json"))
    assert ("my-loop", "designer-my-loop", "0.1.0") in [
        (row["name"], row["package"], row["version"]) for row in rows
    ]
    assert "FAILED" not in python("designer", "plugins", "check", "my-loop")
    command = "designer optimise --region arctic --types my-loop --effort quick --out run"
    python(*command.split(), "--max-satellites", 2)
    rows = front(tmp_path / "run")
    assert {row["group1.type"] for row in rows} == {"my-loop"}
    assert min(float(row["pdop.mean"]) for row in rows) < 1.65  # BDS-3 has 1.733; with 2 HEO 1.548
    with pytest.raises(designer.DesignerError, match="plugin designer-my-loop, which is not"):
        designer.evaluate(tmp_path / "run" / "designs" / "n01-1.toml")


@pytest.mark.slow
def test_the_example_installs_passes_and_is_searched(python, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path / "copy")
    install(python, "./copy")
    assert "3 passed" in python("pytest", "-q", cwd=tmp_path / "copy")
    python("designer", "optimise", "copy/study.toml", "--effort", "quick", "--out", "run")
    row = front(tmp_path / "run")[-1]
    assert float(row["overhead.mean"]) > 0.8
    saved = f"run/designs/{row['design']}.toml"
    metrics = json.loads(python("designer", "evaluate", saved, "--format", "json"))["metrics"]
    assert metrics["overhead"]["mean"] == pytest.approx(float(row["overhead.mean"]))
    study = tomllib.loads((EXAMPLE / "study.toml").read_text(encoding="utf-8"))
    jsonschema.validate(study, json.loads(python("designer", "schema")))


@pytest.mark.slow
def test_the_tutorial_works_as_written(python, tmp_path, monkeypatch, registry):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / "plugin-tutorial.md").read_text(encoding="utf-8")
    tables, outputs = iter(["study.toml", "pyproject.toml"]), []
    for kind, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if kind == "python":
            with Path("tap.py").open("a", encoding="utf-8") as file:
                file.write(code + "\n\n")
        elif kind == "toml":
            Path(name := next(tables)).write_text(code, encoding="utf-8")
            if name == "pyproject.toml":
                install(python, ".")
        elif kind == "sh":
            outputs += [python(*shlex.split(line)) for line in code.splitlines()]
        else:
            example = doctest.DocTestParser().get_doctest(code, {}, "tutorial", None, 0)
            assert doctest.DocTestRunner().run(example).failed == 0
    assert [row["satellites"] for row in front(tmp_path / "second")] == ["3"]
    assert "launches: 1" in outputs[-2]
    assert "orbit type from designer-tap 0.1.0" in outputs[-1]


@pytest.mark.parametrize(
    ("name", "words"), [("heo", "built in"), ("2nd", "cannot be"), ("a b", "cannot be")]
)
def test_a_scaffold_needs_a_usable_name(cli, name, words):
    outcome = cli("plugins", "new", name)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_a_scaffold_overwrites_nothing(cli, write):
    mine = write("here/README.md", "mine")
    assert cli("plugins", "new", "loop", "--out", "here").status == 2
    assert [path.name for path in mine.parent.iterdir()] == ["README.md"]
    assert mine.read_text() == "mine"
