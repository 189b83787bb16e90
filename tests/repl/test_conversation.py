"""The prompt's loop, fed through a pipe in this process."""

import os

import pytest

from minuit_shell import InputError, Session


def bowl(a=0.0, b=0.0):
    return (a - 1) ** 2 + (b + 2) ** 2


def test_interact_prints_and_leaves_the_session_silent_and_strict(typing, capsys):
    session = Session(bowl)
    typing("mygrad\nmigrad\nEND\nEXIT\nfix a\n")
    session.interact()
    out, err = capsys.readouterr()
    assert "STATUS=CONVERGED" in out
    assert "did you mean MIGRAD?" in err
    assert "MINUIT>" not in out
    assert session.errors["a"] == pytest.approx(1)

    session.execute("MIGRAD\nSHOW PARAMETERS")
    with pytest.raises(InputError):
        session.execute("MYGRAD")
    assert capsys.readouterr() == ("", "")
    assert session.messages.printing.page_width == 120


def test_the_prompt_survives_a_fault_of_our_own(typing, capsys, monkeypatch):
    monkeypatch.delenv("MINUIT_SHELL_TRACEBACK", raising=False)
    session = Session(bowl)
    monkeypatch.setattr(session, "hesse", lambda: 1 / 0)
    typing("hesse\nmigrad\n")
    session.interact()
    err = capsys.readouterr().err
    assert "internal error (ZeroDivisionError" in err
    assert "Traceback" not in err
    assert session.trusted


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_neither_a_missing_input_nor_a_full_disk_ends_the_prompt(typing, capsys, folder):
    session = Session(bowl)
    typing("set input nowhere.mnc\nset output /dev/full\nmigrad\n")
    session.interact()
    out, err = capsys.readouterr()
    assert "cannot read nowhere.mnc" in err
    assert "cannot write /dev/full" in err
    assert "STATUS=CONVERGED" in out
