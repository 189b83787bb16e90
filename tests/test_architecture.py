"""The rules of docs/architecture.md: imports point one way, and state stays with its owners."""

import ast
import graphlib
import re
import subprocess
import sys

import pytest

from minuit_shell import Session
from tests.support import ROOT

PACKAGE = ROOT / "minuit_shell"
# From the ground up. A layer imports only from earlier ones.
LAYERS = [
    *("version", "errors", "files", "capacity", "language", "hbook", "engine", "fortran"),
    *("models", "fcn", "workers", "findings", "session", "printout", "plots", "interpreter"),
    *("commands", "repl", "api", "paw", "programs", "cli"),
]
ABOVE_SESSION = LAYERS[LAYERS.index("session") + 1 :]
# The parts of the engine that hold no state: constants, events, results and pure functions.
ENGINE_VALUES = {"arithmetic", "confidence", "events", "observations", "ranges", "results"}
ENGINE_NAMES = {"Flag", "Profile", "Strategy", "lowest_of"}
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text()
    )
    for path in PACKAGE.rglob("*.py")
}


def imports_of(tree):
    """Late imports count, and so do those made only for type checking."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def own_imports(tree):
    return [name for name in imports_of(tree) if name.startswith("minuit_shell.")]


def modules_in(layer):
    return {name: tree for name, tree in TREES.items() if name.split(".")[1:2] == [layer]}


def reaches_into_engine(tree):
    for name in own_imports(tree):
        _, layer, *rest = name.split(".")
        if layer == "engine" and rest[0] not in ENGINE_VALUES and rest[-1] not in ENGINE_NAMES:
            yield name
    nodes = list(ast.walk(tree))
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    for node in nodes:
        # The only other `fit` is the curve that a histogram stores.
        is_fit = isinstance(node, ast.Attribute) and node.attr in ("fit", "_fit", "objective")
        if is_fit and node not in called and "histogram" not in ast.unparse(node.value):
            yield ast.unparse(node)


def test_every_part_of_the_package_is_a_layer():
    assert {name.split(".")[1] for name in TREES if "." in name} <= {*LAYERS, "__main__"}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_below_it(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    strays = [
        f"{module} imports {name}"
        for module, tree in modules_in(layer).items()
        for name in own_imports(tree)
        if name.split(".")[1] not in allowed
    ]
    assert strays == []


def test_no_import_is_hidden_in_a_string():
    texts = (n.value for t in TREES.values() for n in ast.walk(t) if isinstance(n, ast.Constant))
    assert [text for text in texts if re.fullmatch(r"minuit_shell(\.\w+)+:\w+", str(text))] == []


def test_no_modules_import_each_other_in_a_circle():
    graph = {
        module: {name if name in TREES else name.rpartition(".")[0] for name in own_imports(tree)}
        for module, tree in TREES.items()
    }
    order = list(graphlib.TopologicalSorter(graph).static_order())  # a circle raises CycleError
    assert sorted(order) == sorted(TREES)


@pytest.mark.parametrize("layer", ABOVE_SESSION)
def test_code_above_the_session_does_not_reach_into_the_engines_state(layer):
    reaches = {name: list(reaches_into_engine(tree)) for name, tree in modules_in(layer).items()}
    assert {name: found for name, found in reaches.items() if found} == {}


@pytest.mark.parametrize(
    "code",
    [
        "shell.session.runner.fit.fval",
        "state = session._fit",
        "session.runner.snapshot().fit",
        "from minuit_shell.engine.fit import Fit",
        "from minuit_shell.engine.classic.migrad import migrad",
    ],
)
def test_a_reach_into_the_engine_would_be_seen(code):
    assert list(reaches_into_engine(ast.parse(code)))


def test_a_session_has_parts_and_not_ancestors():
    assert len(Session.__mro__[1:]) <= 2


def test_the_package_never_imports_another_minimiser():
    used = {name.split(".")[0] for tree in TREES.values() for name in imports_of(tree)}
    assert not used & {"iminuit", "scipy"}


def test_a_batch_job_loads_no_heavy_library():
    script = (
        "import sys; from minuit_shell.cli.main import main; main(['commands/rosenbrock.mnc']);"
        "heavy = {'prompt_toolkit', 'matplotlib', 'dask', 'distributed', 'uproot'};"
        "sys.exit(str(heavy & {*sys.modules}))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stderr.splitlines()[-1] == "set()"
