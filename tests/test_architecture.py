"""Imports point one way, as docs/architecture.md says, and the heavy ones come late."""

import ast
import subprocess
import sys

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "minuit_shell"
LEAVES = {"errors", "files", "limits", "version"}
CORE = {"engine", "fcn", "session", "printout", "language"}
MAY_IMPORT = {
    "engine": set(),
    "language": set(),
    "hbook": set(),
    "fcn": {"engine", "language"},
    "session": {"engine", "fcn"},
    "printout": {"engine", "session"},
    "plots": {"engine", "session", "hbook"},
    "commands": CORE | {"plots"},
    "repl": CORE | {"plots", "commands"},
    "api": CORE | {"plots", "commands", "repl"},
    "paw": CORE | {"plots", "commands", "repl", "api", "hbook"},
}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_from_those_below_it(layer):
    allowed = MAY_IMPORT[layer] | LEAVES | {layer}
    strays = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in (PACKAGE / layer).rglob("*.py")
        for name in imports_of(path)
        if name.startswith("minuit_shell.") and name.split(".")[1] not in allowed
    ]
    assert strays == []


def test_the_package_never_imports_another_minimiser():
    used = {name.split(".")[0] for path in PACKAGE.rglob("*.py") for name in imports_of(path)}
    assert not used & {"iminuit", "scipy"}


def test_a_batch_job_loads_no_heavy_library():
    script = (
        "import sys; from minuit_shell.cli.main import main; main(['commands/rosenbrock.mnc']);"
        "sys.exit(str({'prompt_toolkit', 'matplotlib', 'dask', 'distributed'} & {*sys.modules}))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stderr.splitlines()[-1] == "set()"
