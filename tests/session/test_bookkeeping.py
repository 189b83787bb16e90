"""The indexes that keep large parameter tables quick must follow every change."""

import pytest

from minuit_shell import InputError, Session


def session_of(*names, limits=()):
    session = Session(lambda x: sum((value - 0.5) ** 2 for value in x))
    for name in names:
        session.define(name, 0.0, 0.1, *limits)
    return session


def test_a_name_follows_redefinition_and_undo():
    session = session_of("a", "b")
    session.execute("PARAMETERS 2 'c' 7 0.1")
    assert session.values["C"] == 7
    with pytest.raises(InputError, match="no parameter is named b"):
        session.fix("b")
    session.execute("UNDO")
    assert dict(session.values) == {"a": 0, "b": 0}
    assert session.define("c", 1.0) == 3


def test_values_and_errors_once_read_do_not_change():
    session = session_of("a", "b")
    values, errors = session.values, session.errors
    session.define("c", 1.0)
    session.migrad()
    assert (dict(values), dict(errors)) == ({"a": 0, "b": 0}, {"a": 0.1, "b": 0.1})


def test_restore_takes_the_last_that_is_still_fixed():
    session = session_of("a", "b", "c")
    session.execute("FIX b c a\nRELEASE a\nRESTORE 1")
    assert [parameter.state for parameter in session.parameters] == [
        "variable",
        "fixed",
        "variable",
    ]


def test_releasing_together_is_as_releasing_one_by_one():
    together, singly = (session_of("a", "b", "c", limits=(0, 1)) for _ in range(2))
    together.execute("FIX a b c\nRELEASE c a c b\nMIGRAD")
    singly.execute("FIX a b c\nRELEASE c\nRELEASE a\nRELEASE b\nMIGRAD")
    assert together.as_dict() == singly.as_dict()


def test_minos_errors_that_undo_brings_back_are_forgotten_again():
    session = session_of("a", "b")
    session.execute("MIGRAD\nMINOS\nFIX a\nUNDO")
    assert list(session.minos_errors) == ["a", "b"]
    session.fix("a")
    assert session.minos_errors == {}
