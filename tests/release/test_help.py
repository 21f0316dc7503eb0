import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from public_surface import commands

COMMANDS = dict(commands())


@pytest.mark.parametrize("name", COMMANDS)
def test_each_help_has_an_example_of_real_flags_and_explains_every_flag(cli, name):
    page = cli(*name.split()[1:], "--help").out
    (example,) = [line for line in page.splitlines() if line.startswith("  Example: ")]
    words = shlex.split(example)[1:]
    shown = max((n for n in COMMANDS if words[: len(n.split())] == n.split()), key=len)
    assert shown.startswith(name.replace("optimize", "optimise"))
    known = {flag for each in COMMANDS[shown].params for flag in each.opts}
    assert {word for word in words if word.startswith("--")} <= known
    assert [p.name for p in COMMANDS[name].params if not p.help or p.help[0] == "["] == []


def test_the_top_help_lists_every_command_and_the_main_job_first(cli):
    page = cli("--help").out
    places = {
        word: page.index(f"\n  {word}  ")
        for word, command in COMMANDS["designer"].commands.items()
        if not command.hidden
    }
    assert min(places, key=places.get) == "optimise"
    assert max(places.values()) < page.index("Options:")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("opt", ["optimise"]),
        ("rtk s", ["solve"]),
        ("optimise --res", ["--resume"]),
        ("optimise --effort q", ["quick"]),
        ("evaluate bds3 --region arc", ["arctic"]),
        ("evaluate bds3 --region new-z", ["new-zealand"]),
        ("optimise --types igso,q", ["igso,qzo"]),
        ("optimise --objective pdop.ma", ["pdop.max"]),
        ("evaluate gp", ["gps", "gps-ops.txt"]),
    ],
)
def test_the_shell_completes(cli, write, monkeypatch, typed, offered):
    write("gps-ops.txt", "")
    monkeypatch.setenv("_DESIGNER_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"designer {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert cli().out.split() == offered


def test_piped_output_is_plain_and_survives_a_narrow_encoding(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "designer", "evaluate", "bds3", "--region", "70,20"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": "cp1252", "TERM": "xterm-256color"},
        capture_output=True,
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"pdop" in done.stdout
    assert b"\x1b" not in done.stdout
    assert b"?" not in done.stdout


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is always full")
def test_a_full_disk_under_the_output_is_one_message():
    with Path("/dev/full").open("w") as full:
        words = [sys.executable, "-m", "designer", "regions", "--format", "csv"]
        done = subprocess.run(words, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr == "error: cannot use the output: No space left on device.\n"
