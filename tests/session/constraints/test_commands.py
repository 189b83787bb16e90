"""Imposing, showing and removing constraints, and what is refused."""

import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import InputError, Session
from tests.session.constraints.problems import Quadratic
from tests.support import BOWL_HEADING


def unconstrained(**options):
    return Quadratic().session((), **options)


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("x - 2*y + 3*w = 5", "x - 2*y + 3*w = 5"),
        ("X=2 y", "x - 2*y = 0"),
        ("-x + 1 == (y + w)/4 - 1D1  # a comment", "-x - 0.25*y - 0.25*w = -11"),
        ("'x'*3 + \"y\" + $3 + x = 2**3", "4*x + y + w = 8"),
        ("x + y + w - w = pi/sqrt(4)", "x + y = 1.5707963267948966"),
    ],
)
def test_an_equation_is_read_as_it_would_be_on_paper(written, shown):
    session = unconstrained()
    session.execute(f"CONS {written}")
    assert session.constraints == [shown]


@pytest.mark.parametrize(
    ("written", "cause", "column"),
    [
        ("x*y = 1", "must be linear", 1),
        ("1/x = 1", "must be linear", 1),
        ("x^2 = 1", "must be linear", 1),
        ("sqrt(x) = 1", "must be linear", 0),
        ("x + zz = 1", "no parameter is named zz", 4),
        ("x + y", "expected an operator or =, not the end", 5),
        ("x + = 1", "expected a number or a parameter", 4),
        ("x = y = 1", "expected an operator, not =", 6),
        ("x/0 = 1", "no finite result", 1),
        ("x = __import__('os')", "no function is named", 4),
        ("(" * 500 + "x", "nested at most 100 deep", 101),
        ("x = 1e999", "must be finite", None),
        ("x - x = 1", "involves no parameter", None),
        ("", "give an equation", None),
    ],
)
def test_a_bad_equation_is_refused_with_its_place(written, cause, column):
    session = unconstrained()
    with pytest.raises(InputError, match=cause) as refusal:
        session.execute(f"CONSTRAIN {written}")
    assert refusal.value.place.column == (column if column is None else column + 10)
    assert session.constraints == []


def test_the_start_moves_onto_the_constraint_in_proportion_to_the_squared_steps():
    session = Session(Quadratic(2))
    session.define("a", 0, 1)
    session.define("b", 0, 2)
    assert session.constrain({"a": 1, 2: 1}, 5) == 1
    assert_allclose(session.values, [1, 4])


def test_a_contradiction_is_refused_and_a_consequence_is_not():
    session = unconstrained()
    session.execute("CONSTRAIN x + y = 0.1\nCONSTRAIN y + w = 0.2\nMIGRAD")
    before = session.as_dict()
    with pytest.raises(InputError, match="x - w = 1 contradicts the other constraints"):
        session.constrain("x - w = 1")
    assert session.as_dict() == before
    session.constrain("x + 2*y + w = 0.3")
    assert session.migrad().converged
    assert np.linalg.matrix_rank(session.covariance, 1e-9) == 3


def test_fixed_parameters_enter_with_their_values():
    session = unconstrained()
    session.execute("FIX x y")
    with pytest.raises(InputError, match=r"x \+ y = 1 cannot hold with x = 0.3, y = 0.3"):
        session.constrain("x + y = 1")
    session.execute("CONSTRAIN x + w = 1\nSET PARAMETER x 0.25\nMIGRAD")
    assert (session.values["w"], session.errors["w"]) == (0.75, 0)
    with pytest.raises(InputError, match="leave w no freedom"):
        session.set_value("w", 3)
    session.execute("FIX w")
    with pytest.raises(InputError, match="cannot hold"):
        session.set_value("x", 3)
    session.execute("RESTORE\nSIMPLEX\nMIGRAD")
    assert session.errors["w"] == pytest.approx(session.errors["x"]) != 0


@pytest.mark.parametrize(
    "command",
    [
        "SET LIMITS y 0 1",
        "SET LIMITS 0 0 1",
        "2 'y' 0.5 0.1 0 1",
        "FIX y",
        "SET PAR y 0.1",
        "MINOS y",
    ],
)
def test_the_last_parameter_without_limits_must_stay_able_to_follow(command):
    session = unconstrained()
    session.execute("SET LIMITS x 0 1\nCONSTRAIN x + y = 1\nMIGRAD")
    before = session.parameters
    with pytest.raises(InputError, match=r"x(, y)? ha(s|ve) limits"):
        session.execute(command)
    assert session.parameters == before


def test_minos_for_all_says_which_it_leaves_out():
    notes = io.StringIO()
    session = unconstrained(notes=notes)
    session.execute("SET LIMITS x -9 9\nCONSTRAIN x + y = 1\nMIGRAD\nMINOS")
    assert [p.name for p in session.parameters if p.minos.positive.offset is None] == ["y"]
    assert "y is left out" in notes.getvalue()


def test_parameters_that_are_tied_together_make_no_contour():
    session = Quadratic().session(["x = 2*y"])
    with pytest.raises(InputError, match="tie x and y to each other"):
        session.mncontour("x", "y")


@pytest.mark.parametrize("change", ["SET PARAMETER {1} 2", "{0} '{1}' 2 0.5", "{0} '{1}' 2 0"])
@pytest.mark.parametrize("parameter", [(1, "x"), (3, "w")])
def test_a_new_value_is_kept_and_another_parameter_follows(change, parameter):
    session = Quadratic().session(["x + y + w = 1"])
    session.execute(change.format(*parameter))
    assert session.values[parameter[1]] == pytest.approx(2)
    assert sum(np.asarray(session.values)[:3]) == pytest.approx(1)


def test_constraints_are_removed_by_number_all_at_once_or_by_clear():
    fcn = Quadratic()
    session = fcn.session()
    for wrong in ("UNCONSTRAIN 3", "UNCONSTRAIN x"):
        with pytest.raises(InputError, match="SHOW CONSTRAINTS"):
            session.execute(wrong)
    session.execute("UNCONSTRAIN 1")
    assert session.constraints == ["x - 2*y + 3*v = 5"]
    session.execute("UNCONSTRAIN\nMIGRAD 0 1e-6")
    assert_allclose(session.values, fcn.centre, atol=1e-4)
    session.execute("CONSTRAIN x = y\nCLEAR")
    assert session.constraints == []


def test_a_snapshot_carries_the_constraints():
    fcn = Quadratic()
    session = fcn.session()
    snapshot = session.runner.snapshot()
    session.unconstrain()
    session.runner.return_to(snapshot)
    session.migrad()
    assert fcn.misses() < 1e-12


def test_the_commands_recreate_constraints_on_awkward_names():
    def awkward():
        session = Session(Quadratic())
        for number, name in enumerate(["it's!", "twin", "twin", "pi", "run #1"], start=1):
            session.define(name, 0.0, 1.0, number=number)
        return session

    first, second = awkward(), awkward()
    first.constrain({1: 1 / 3, 2: -1e-20, 3: 1, 4: 7, 5: -2}, 0.1 + 0.2)
    second.execute("\n".join(f"CONSTRAIN {equation}" for equation in first.constraints))
    assert second.runner.fit.parameters.constraints == first.runner.fit.parameters.constraints


def test_a_constraint_follows_an_argument_of_the_fcn_to_its_card():
    session = Session(lambda a=0.0, b=0.0: a * a + b * b)
    session.execute("CONSTRAIN a + b = 2\n7 'a' 0 0.1\nMIGRAD")
    assert dict(session.values) == pytest.approx({"a": 1, "b": 1}, abs=0.01)


def test_a_command_file_reports_the_dependent_parameter_as_variable(run):
    outcome = run(BOWL_HEADING + "CONSTRAIN a + b = 1\nSHOW CONSTRAINTS\nMIGRAD\nMINOS\nCON 1 1\n")
    error, dependent = (1 / 0.5**2 + 1 / 2**2) ** -0.5, outcome.parameter("b")
    assert outcome.stdout.count(" CONSTRAINT   1:  a + b = 1\n") == 2
    assert "0.48507      constrained" in outcome.stdout
    assert "        2  1.00000 -1.000 1.000" in outcome.stdout
    assert "name two different" in outcome.stderr  # CON is still CONTOUR
    assert (dependent["state"], dependent["error"]) == ("variable", pytest.approx(error))
    assert dependent["minos"] == pytest.approx([-error, error], rel=0.01)
    assert_allclose(outcome.result["covariance"], np.array([[1, -1], [-1, 1]]) * error**2, 1e-6)
    assert outcome.result["constraints"] == ["a + b = 1"]


def test_save_and_load_keep_the_constraints_and_the_matrix(folder):
    saved, loaded = Quadratic().session(), Quadratic().session(["u = x"])
    saved.execute("SET LIMITS x -9 9\nMIGRAD\nFIX v\nHESSE\nSAVE fit.sav")
    loaded.execute("LOAD fit.sav")
    assert loaded.constraints == saved.constraints
    assert_allclose(loaded.values, saved.values, rtol=1e-13)
    assert_allclose(loaded.errors, saved.errors, rtol=1e-9)
    assert_allclose(loaded.covariance, saved.covariance, rtol=1e-9)
