"""The manual's commands and code run and print what it shows, and the examples run too."""

import json
import re
import runpy
import shlex
import shutil
import sys
import tomllib
from functools import partial
from pathlib import Path

import pytest
from manual import EXAMPLES, PAGES, ROOT, blocks
from shown_output import MATCHERS, NUMBER

import designer

RUN_ELSEWHERE = "plugin-tutorial.md"  # by tests/plugins/test_packages.py, which installs it
SET_UP = ("make ", "pip ", "python -m venv ", ". .venv/")
MAIN_JOB = [
    "designer",
    "optimise",
    "--region",
    "arctic",
]  # tests/designer/api/test_run_folder.py runs it


@pytest.fixture
def shell(cli, capsys, monkeypatch):
    """Run a line in this process, and give what it printed."""

    def run(line):
        words = shlex.split(line, comments=True)
        if not words or words == MAIN_JOB or line.startswith(SET_UP):
            return ""
        if words[0] == "python":
            monkeypatch.setattr(sys, "argv", words[1:])
            runpy.run_path(words[1], run_name="__main__")
            return capsys.readouterr().out
        assert words[0] == "designer", f"mark the block as text, or teach this test: {line}"
        outcome = cli(*words[1:])
        assert outcome.status == 0, f"{line}\n{outcome.err}"
        assert "could not be made" not in outcome.err  # a search only warns of a failed report
        return outcome.out

    return run


def use(table):
    """Search a study, or evaluate a design."""
    if "search" in table:
        assert len(designer.optimise(table, effort="quick").front) > 0
    else:
        assert designer.evaluate(table).figures["visible.mean"] > 0


def check_shown(block, printed, where):
    """The block must match what was printed, and must not once any of its figures is changed."""
    matches = MATCHERS[block.language]
    assert matches(block.text, printed), (
        f"{where} is not what the block before it prints. Correct it, or open it with "
        f"```{block.language} not-output. This was printed:\n{printed}"
    )
    for figure in NUMBER.finditer(block.text):
        other = f"{int(figure[0][0]) % 9 + 1}{figure[0][1:]}"
        changed = block.text[: figure.start()] + other + block.text[figure.end() :]
        assert not matches(changed, printed), f"{where}: nothing checks {figure[0]}"


def follow(page, shell, capsys):
    """Do as a page says, from its top to its end, in the current folder.

    A `text` or `json` block that comes next after a command or code shows what that prints.
    """
    shutil.copytree(EXAMPLES, "examples")
    names, found, printed = {}, blocks(page), None
    for place, block in enumerate(found, 1):
        where, before, printed = f"{page.name}, block {place}", printed, None
        if block.file:
            assert any(block.file in later.text for later in found[place:]), "nothing reads it"
            Path(block.file).write_text(block.text, encoding="utf-8")
        elif block.language == "sh":
            printed = "".join(map(shell, block.text.replace("\\\n", " ").splitlines()))
        elif block.language == "python":
            exec(compile(block.text, where, "exec"), names)
            printed = capsys.readouterr().out
        elif block.language in MATCHERS and before is not None and not block.not_output:
            check_shown(block, before, where)
        elif block.language == "toml":
            use(tomllib.loads(block.text))
        elif block.language == "json":
            json.loads(block.text)
        else:
            assert block.language == "text", f"block {place} is not run: mark it, or save it"


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.name not in (RUN_ELSEWHERE, "tutorial.md")],
    ids=lambda page: page.name,
)
@pytest.mark.slow
def test_a_page_runs_as_written(page, shell, capsys):
    follow(page, shell, capsys)


@pytest.mark.slow
def test_the_tutorial_runs_and_finds_what_it_says(shell, capsys):
    follow(ROOT / "docs" / "tutorial.md", shell, capsys)
    arctic, tundra, india, leo = (
        designer.load_run(folder).front for folder in ("arctic", "tundra", "india", "leo")
    )
    assert set(arctic["group1.type"]) == {"heo"}
    assert tundra["satellites"].min() > 1
    assert tundra["pdop.max"].max() <= 3
    assert india["pdop.max"].max() <= 6
    assert 3 < leo["pdop_gain_percent"].max() < 9


def test_the_script_of_the_papers_tables_prints_every_row(shell, monkeypatch):
    def at_one_site(
        function, *designs, region, model
    ):  # tests/validation/test_papers.py has the regions
        return function(*designs, region="30,114", model=model)

    for name in ("evaluate", "compare"):
        monkeypatch.setattr(designer, name, partial(at_one_site, getattr(designer, name)))
    printed = shell(shlex.join(["python", str(EXAMPLES / "paper_tables.py")]))
    assert len(re.findall(r"printed .+\n +ours( +-?\d+\.\d\d){8}\n", printed)) == 12


@pytest.mark.filterwarnings("error")  # above all that one is not flyable
@pytest.mark.parametrize(
    ("name", "record"), [("arctic-5", 1.364), ("arctic-8", 1.253), ("india-7", 2.079)]
)
def test_the_kept_designs_beat_their_records(name, record):
    figures = designer.evaluate(EXAMPLES / "records" / f"{name}.toml").figures
    assert figures["pdop.mean"] < record
    assert figures["pdop.max"] <= 6
