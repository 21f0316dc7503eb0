"""What the manual names exists, and what exists is in the manual."""

import re

import pytest
from manual import EXAMPLES, PAGES, ROOT, blocks

import designer

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
PACKAGES = ("designer", "optimiser", "objectives", "orbit_types", "plugins", "designer_core")


def read(name):
    return (ROOT / name).read_text("utf-8")


def quoted(name):
    """The words that begin a piece of inline code."""
    return set(re.findall(r"`(\w+(?: [a-z]+)?)", read(name)))


@each_page
def test_every_fence_is_closed_and_says_what_it_holds(page):
    languages = [block.language for block in blocks(page)]
    assert set(languages) <= {"sh", "python", "pycon", "toml", "csv", "json", "text"}
    assert read(page).count("```") == 2 * len(languages)


@each_page
def test_links_lead_to_files_and_headings(page):
    broken = []
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / name if name else page
        text = read(target).lower() if anchor and target.exists() else ""
        titles = [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in re.findall(r"# (.+)", text)]
        if not target.exists() or (anchor and anchor not in titles):
            broken.append(f"{name}#{anchor}")
    assert broken == []


@each_page
def test_the_paths_that_a_page_names_exist(page):
    tops = "|".join([*PACKAGES, "examples", "tests", "benchmarks", "tools"])
    paths = re.findall(rf"[` ]((?:{tops})/[\w/.-]*[\w/])", read(page))
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in read("README.md")] == []


def test_the_api_page_has_every_public_name():
    assert set(designer.__all__) - quoted("docs/api.md") == set()


def test_the_commands_page_has_every_command():
    pinned = read("tests/release/public_surface.txt")
    commands = set(re.findall(r"^designer ([a-z ]+)$", pinned, re.MULTILINE))
    listed = quoted("docs/commands.md")
    assert {"optimise", "rtk solve"} < commands
    assert commands - listed - {words.split()[0] for words in listed} == set()


def test_the_architecture_page_draws_the_folders_as_they_are():
    drawn, top = set(), ""
    for line in blocks(ROOT / "docs" / "architecture.md")[0].text.splitlines():
        names = re.findall(r"(\w+)/(?: |$)", line)
        if line.startswith(" "):
            drawn |= {f"{top}/{name}" for name in names}
        else:
            top = names[0]
    folders = [path for top in PACKAGES for path in (ROOT / top).iterdir() if path.is_dir()]
    assert drawn == {f"{p.parent.name}/{p.name}" for p in folders if p.name != "__pycache__"}


def test_every_example_script_is_used_by_a_test():
    tests = "".join(map(read, (ROOT / "tests").rglob("test_*.py")))
    scripts = [path for path in EXAMPLES.rglob("*.py") if "designer-ellipse" not in path.parts]
    assert scripts
    assert [path.name for path in scripts if path.stem not in tests] == []
