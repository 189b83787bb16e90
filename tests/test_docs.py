"""The manual's examples run, and its links lead somewhere."""

import re
import shutil

import pytest

from tests.support import ROOT, blocks

README = (ROOT / "README.md").read_text()
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def checkout(folder):
    shutil.copytree(ROOT / "commands", folder / "commands")
    return folder


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p.read_text(), "python")], ids=lambda p: p.name
)
def test_the_python_examples_of_a_page_run_in_order(page, checkout):
    namespace = {"__name__": "example"}
    for block in blocks(page.read_text(), "python"):
        exec(compile(block, page.name, "exec"), namespace)
    assert len(namespace) > 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_command_files_of_a_page_run_and_its_links_resolve(page, checkout, cli):
    for text in blocks(page.read_text(), "text"):
        if text.startswith(("FCN ", "DATA ")):
            (checkout / "commands/example.mnc").write_text(text)
            assert cli("commands/example.mnc").status == 0
    links = re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readmes_first_fit_finds_the_peak_and_draws_it(cli, checkout):
    (checkout / "first.mnc").write_text(blocks(README, "text")[0])
    outcome = cli("first.mnc")
    assert (outcome.status, outcome.stderr, outcome.result["trusted"]) == (0, "", True)
    assert outcome.parameter("centre")["value"] == pytest.approx(3.097, abs=0.002)
    assert (checkout / "spectrum.png").read_bytes().startswith(b"\x89PNG")


def test_the_readmes_fit_of_a_function_prints_what_it_shows(cli, folder):
    (folder / "line.py").write_text(blocks(README, "python")[0])
    command, _, *shown = blocks(README, "console")[0].splitlines()
    assert cli(*command.split()[2:]).stdout.splitlines()[-len(shown) :] == shown


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in README] == []
