"""The library's pages run as written, and the reference leaves nothing out."""

import enum
import inspect
import re
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import minuit_shell
from minuit_shell import Session, Status
from tests.support import ROOT, blocks


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def run_page(name):
    namespace = {}
    exec("".join(blocks(page(name), "python")), namespace)
    return namespace


def test_the_guide_shows_what_its_first_example_prints(capsys):
    run_page("python.md")
    assert capsys.readouterr().out.startswith(blocks(page("python.md"), "text")[0])


def test_the_minuit2_guides_complete_example_finds_its_gaussian():
    found = run_page("minuit2.md")
    best, stages = found["named"], found["stages"]

    assert all(result.valid for result in (found["unnamed"], best, *stages))
    errors = np.asarray(best.errors)
    assert (abs(np.asarray(best.values) - [3.0, 0.8, 1.0]) < 3 * errors).all()
    assert (abs(np.subtract(stages[-1].values, best.values)) < 0.05 * errors).all()
    for sigmas, name in enumerate(["one_sigma", "two_sigma"], start=1):
        offsets = [[side.offset for side in error] for error in found[name].values()]
        assert_allclose(offsets, np.outer(errors, [-sigmas, sigmas]), rtol=0.03)
    inner, outer = (np.ptp(found[name].points, axis=0) for name in ("inner", "outer"))
    assert_allclose(outer / inner, np.sqrt(5.99 / 2.41), rtol=0.01)
    assert len(found["inner"].points) == len(found["outer"].points) == 20


def members(public):
    if public is Session:
        return dir(Session())
    if inspect.isfunction(public):
        return inspect.signature(public).parameters
    if public is Status or not inspect.isclass(public):  # the STATUS words are the printout's
        return []
    if issubclass(public, enum.Enum):
        return public.__members__
    own = [base for base in public.__mro__ if base.__module__.startswith("minuit_shell")]
    return [name for base in own for name in (*vars(base), *inspect.get_annotations(base))]


@pytest.mark.parametrize("name", minuit_shell.__all__)
def test_the_reference_has_each_public_name_and_its_members(name):
    in_code = " ".join(re.findall(r"`([^`\n]+)`", page("api.md")) + blocks(page("api.md"), "py"))
    wanted = {name, *(m for m in members(getattr(minuit_shell, name)) if not m.startswith("_"))}
    assert wanted - set(re.findall(r"\w+", in_code)) == set()


def test_the_package_is_typed_and_loads_its_library_on_first_use():
    script = (
        "import sys, minuit_shell.cli.main;"
        "assert 'minuit_shell.session.result' not in sys.modules;"
        "assert 'minimize' in dir(minuit_shell) and not hasattr(minuit_shell, 'maximize')"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0
    assert (ROOT / "minuit_shell" / "py.typed").exists()
