"""Install the package as a user would, outside the checkout, and run the main job there.

Run it as: python tools/check_install.py [--git] [--lowest] [--python python3.13] [--tests]
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BEST_KNOWN_PDOP = 1.253  # of eight satellites added to BDS-3 for the Arctic


def run(*words: object, cwd: Path) -> str:
    """A command's output. Nothing of the checkout is on its path."""
    unset = "PYTHONPATH", "PYTHONDONTWRITEBYTECODE"
    environment = {key: value for key, value in os.environ.items() if key not in unset}
    done = subprocess.run(list(map(str, words)), cwd=cwd, env=environment, stdout=subprocess.PIPE)
    output = done.stdout.decode(errors="replace")
    if done.returncode:
        sys.exit(f"{output}\nFailed with status {done.returncode}: {' '.join(map(str, words))}")
    return output


def lowest_versions() -> list[str]:
    """Each dependency, pinned to the least that pyproject.toml allows."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = project["dependencies"] + project["optional-dependencies"]["dask"]
    return [requirement.replace(">=", "==") for requirement in wanted]


def package(python: Path, work: Path, from_git: bool) -> str:
    """What to give pip: the last commit, or a wheel of the files that git tracks."""
    if from_git:
        return f"git+{ROOT.as_uri()}"
    for name in run("git", "ls-files", "-z", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (work / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            (work / "source" / name).write_bytes((ROOT / name).read_bytes())
    run(python, "-m", "pip", "wheel", "--quiet", "--no-deps", "./source", cwd=work)
    return str(next(work.glob("*.whl")))


def check_main_job(scripts: Path, work: Path) -> None:
    """It must reach the best design known, and write its report."""
    print(run(scripts / "designer", "optimise", "--region", "arctic", cwd=work))
    folder = work / "runs" / "arctic"
    with (folder / "front.csv").open(encoding="utf-8") as file:
        best = min(float(row["pdop.mean"]) for row in csv.DictReader(file))
    where = "import designer; print(ascii(designer.__path__[0]))"
    typed = f"{where}; open(designer.__path__[0] + '/py.typed')"
    if "site-packages" not in run(scripts / "python", "-c", typed, cwd=work):
        sys.exit("The package was not imported from the new environment.")
    if best > 1.005 * BEST_KNOWN_PDOP or not (folder / "report.html").is_file():
        sys.exit(f"The main job gave a mean PDOP of {best}, or no report.")


def main() -> None:
    """Everything happens in a folder whose name has spaces and accents."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--git", action="store_true", help="install from git, not from a wheel")
    parser.add_argument("--lowest", action="store_true", help="with the oldest dependencies")
    parser.add_argument("--python", default=sys.executable, help="the interpreter to try")
    parser.add_argument("--tests", action="store_true", help="also run the quick tests there")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        (work := Path(name, "Mes études à Tromsø")).mkdir()
        run(asked.python, "-m", "venv", "env", cwd=work)
        scripts = work / "env" / ("Scripts" if os.name == "nt" else "bin")
        python = scripts / "python"
        source = package(python, work, asked.git)
        if asked.tests:
            source = (
                f"constellation-designer[test] @ {source if asked.git else Path(source).as_uri()}"
            )
        pins = lowest_versions() if asked.lowest else []
        run(python, "-m", "pip", "install", "--quiet", "--no-compile", source, *pins, cwd=work)
        check_main_job(scripts, work)
        if asked.tests:
            flags = "-q", "-n", "auto", "-m", "not slow", "-p", "no:cacheprovider"
            print(run(scripts / "pytest", *flags, ROOT / "tests", cwd=work))


if __name__ == "__main__":
    main()
