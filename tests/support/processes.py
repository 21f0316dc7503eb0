"""The command as a process of its own, which can be killed."""

import os
import subprocess
import sys
import time

COMMAND = [sys.executable, "-m", "designer"]
SEARCH = {"region": "arctic", "max_satellites": 2, "effort": "quick", "seed": 4}
FLAGS = ["--region", "arctic", "--max-satellites", "2", "--effort", "quick", "--seed", "4"]

# The command, but it stops dead at the nth call of a function. So each stage can be hit for sure.
_STALLING = """
import importlib, itertools, pathlib, sys, time
module, path, nth = sys.argv[1:4]
owner = importlib.import_module(module)
*parents, name = path.split(".")
for parent in parents:
    owner = getattr(owner, parent)
real, calls = getattr(owner, name), itertools.count(1)
def stalling(*arguments, **keywords):
    if next(calls) >= int(nth):
        pathlib.Path("stalled").touch()
        time.sleep(600)
    return real(*arguments, **keywords)
setattr(owner, name, stalling)
from designer.cli import main
main(sys.argv[4:])
"""


def start(arguments, folder, **environment):
    return subprocess.Popen(
        [str(word) for word in arguments],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def wait_until(condition, process=None):
    deadline = time.monotonic() + 180
    while not condition():
        assert process is None or process.poll() is None, process.communicate()[1]
        assert time.monotonic() < deadline
        time.sleep(0.02)


def stalled(where, folder, *arguments):
    """A command that has come as far as `where`: a module, a function in it, and which call."""
    process = start([sys.executable, "-c", _STALLING, *where, *arguments], folder)
    wait_until((folder / "stalled").exists, process)
    (folder / "stalled").unlink()
    return process


def kill(process):
    process.kill()
    process.communicate()
