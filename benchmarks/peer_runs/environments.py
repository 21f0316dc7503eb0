"""Install each peer apart from the product and from the others, whose pins clash, and run it."""

import os
import pickle
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from peer_runs.exchange import Answer, Job, MissingPeerError

_HERE = Path(__file__).resolve().parent
HOME = _HERE.parent.parent / ".peers"


def _failure(command: list[str | Path], folder: str | None = None) -> str:
    """Run a command. If it fails, give its last line."""
    done = subprocess.run(
        command,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(_HERE.parent)},
        check=False,
    )
    lines = (done.stderr.strip() or done.stdout.strip()).splitlines()
    return (lines or [f"exit status {done.returncode}"])[-1] if done.returncode else ""


@dataclass(frozen=True)
class Environment:
    """A virtual environment for the peer whose script and requirements have this name."""

    name: str

    @property
    def _requirements(self) -> Path:
        return _HERE / "requirements" / f"{self.name}.txt"

    @property
    def _python(self) -> Path:
        return HOME / self.name / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

    @property
    def _stamp(self) -> Path:
        return HOME / self.name / "installed.txt"

    @property
    def pins(self) -> str:
        """What it holds, such as `tatc==3.6.0`."""
        return " ".join(self._requirements.read_text(encoding="utf-8").split())

    @property
    def _is_ready(self) -> bool:
        there = self._python.exists() and self._stamp.exists()
        return there and self._stamp.read_text(encoding="utf-8") == self.pins

    def _install(self) -> None:
        print(f"Installing {self.pins} in {HOME / self.name}", file=sys.stderr)
        pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--retries", "1"]
        failure = _failure([sys.executable, "-m", "venv", "--clear", HOME / self.name]) or _failure(
            [self._python, *pip, "--requirement", self._requirements]
        )
        if failure:
            raise MissingPeerError(f"it could not be installed. Is there a network? {failure}")
        self._stamp.write_text(self.pins, encoding="utf-8")

    def run(self, job: Job, install: bool) -> Answer:
        """The peer's answer, after installing it if that is needed and allowed."""
        if not self._is_ready:
            if not install:
                raise MissingPeerError("it is not installed. Run without --no-install.")
            self._install()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "job.pickle"
            path.write_bytes(pickle.dumps(job))
            if failure := _failure([self._python, "-m", f"peer_runs.{self.name}", path], folder):
                raise MissingPeerError(f"{failure}. Delete {HOME / self.name} to install it again.")
            reply: Answer | MissingPeerError = pickle.loads(path.read_bytes())
        if isinstance(reply, MissingPeerError):
            raise reply
        return reply
