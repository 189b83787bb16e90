"""A session that prints nothing makes its interpreter late, and must lose nothing by that."""

from minuit_shell import Session


def test_the_first_command_can_plot_what_python_found_before_it(folder):
    session = Session(lambda height=1.0, width=2.0: (height - 3) ** 2 + (width - height) ** 2)
    session.migrad()
    session.scan("width")
    session.execute("PLOT SCAN before.svg\nSCAN 1\nPLOT SCAN after.svg")
    assert "width" in (folder / "before.svg").read_text()
    assert "height" in (folder / "after.svg").read_text()
