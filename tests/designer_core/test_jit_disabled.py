"""The kernels cannot run under NUMBA_DISABLE_JIT=1, and every way in says so once."""

import sys

import pytest
from processes import COMMAND, start

CAUSE = "NUMBA_DISABLE_JIT is set"
PLUGIN = """
from designer import Elements, OrbitType

class Lone(OrbitType):
    name = "lone"
    count: int = 1

    def elements(self):
        return [Elements(30000, 0.1, 60, 0, 0, 0)]
"""


def uncompiled(words, folder):
    process = start(words, folder, NUMBA_DISABLE_JIT="1")
    out, err = process.communicate()
    return process.returncode, out, err


@pytest.mark.parametrize(
    "command",
    [
        "evaluate bds3",
        "evaluate bds3 --model density",
        "optimise --region arctic --plugin lone.py",
        "plugins check lone --plugin lone.py",
    ],
)
def test_a_command_gives_one_message_and_blames_no_plugin(command, write, tmp_path):
    write("lone.py", PLUGIN)
    status, out, err = uncompiled([*COMMAND, *command.split()], tmp_path)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"error: {CAUSE}")


@pytest.mark.parametrize(
    "call",
    [
        "evaluate('bds3')",
        "optimise(region='arctic')",
        "export('gps', to='sp3', start='2030-01-01')",
    ],
)
def test_a_function_raises_one_error_and_blames_no_plugin(call, tmp_path):
    script = f"import designer; designer.{call}"
    _, _, err = uncompiled([sys.executable, "-c", script], tmp_path)
    assert err.splitlines()[-1].startswith(f"designer.DesignerError: {CAUSE}")
    assert (err.count("Traceback"), err.count("Warning")) == (1, 0)


def test_help_needs_no_kernel(tmp_path):
    status, out, err = uncompiled([*COMMAND, "optimise", "--help"], tmp_path)
    assert (status, "--region" in out, err) == (0, True, "")
