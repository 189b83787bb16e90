"""Whatever is done to a macro or its data, the answer is a result or an error with its line."""

import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from minuit_shell.paw.kuip.arguments import IMPLEMENTED, parameters_of
from minuit_shell.paw.kuip.tree import ENTRIES
from tests.paw.cases import HBOOK, LINE, PEAK

# No WHILE and no GOTO: damage could make those run for ever, and rightly so.
SOUND = f"""macro main n=2
{PEAK}{LINE}alias/create nb 4
for i in 1 [n] | twice
  if [i] > 1 .and. $vexist(x) = 1 then
    exec sub [i] 'a b'
  else
    sigma z = sqrt(abs(y-x(2)))**2 & array(nb,0#1)
  endif
endfor
application hminuit exit
migrad
exit
v/cre p(4) r 50 5 1 _
  0.5
h/fit 1(2:9.5) g+p0 qm 4 p
v/write x,y(1:5) d.dat '2(1X,F6.2)'; v/read a,b d.dat
v/fit a b ey p1 -q
add 1 1 2 1 0.5 e; h/plot 2 e
return
macro sub
case [1] in
  (2,3) message $format([1]/3,F6.2)//$upper([2])
endcase
return 1
"""
SCRAPS = st.sampled_from([*"'[]()$|;_!*=:,.#%-0 \n\0é", "1e39", "99999999999", "x//", "\nendif\n"])
WORDS = st.sampled_from(
    re.findall(
        r"\S+",
        "! ? 0 1 2 3 -1 0.5 1e38 1e300 c x y ey n m c(2:3) m(1,2) y%x g e p3 g+p0 l bq w s 1(2:4) "
        "3(1:2,:) 3.prox 40.pt 40.pt%mass pt>1 $1 //lun1/40 sin(x) d.dat F5.1 * '' (",
    )
)
SETTING = f"""{PEAK}{LINE}v/cre n(3) i 1 2 3; v/cre m(3,2)
2d 3 t 2 0 9 2 0 9; v/hfill y%x 3; prof 2 t 3 0 9 0 9; h/file 1 '{HBOOK}/rowwise.hbook'
"""


@pytest.fixture
def survives(macro, monkeypatch):
    def check(text):
        monkeypatch.setattr("sys.stdin", io.StringIO(""))
        outcome = macro(text)
        assert outcome.status in (0, 1, 3)
        assert "Traceback" not in outcome.stderr
        assert "minuit-shell:" not in outcome.stderr  # the mark of an error without a place
        assert outcome.status != 1 or re.search(r"^\S+:\d+: (?!note)", outcome.stderr, re.M)
        return outcome

    return check


def test_the_undamaged_macro_is_sound(survives):
    outcome = survives(SOUND)
    assert (outcome.status, len(outcome.result["fits"])) == (0, 2)


@given(st.lists(st.tuples(st.integers(0, len(SOUND)), st.integers(0, 9), SCRAPS), max_size=4))
def test_a_damaged_macro_gets_clear_errors(survives, wounds):
    text = SOUND
    for start, length, scrap in wounds:
        text = text[:start] + scrap + text[start + length :]
    survives(text)


@given(st.integers(0, len(SOUND)))
def test_a_macro_cut_short_gets_clear_errors(survives, length):
    survives(SOUND[:length])


@given(st.binary(max_size=60))
def test_any_bytes_as_a_macro_get_clear_errors(survives, content):
    survives(content)


@given(st.text('0123456789.,;-eD \t\n"#x*', max_size=40), st.sampled_from(["a", "a,b", "a,b,c"]))
def test_any_data_file_is_read_or_refused(survives, folder, content, names):
    (folder / "d.dat").write_text(content)
    survives(f"v/read {names} d.dat")


@st.composite
def commands(draw):
    paths = [path for path, made in IMPLEMENTED.items() if parameters_of(made)]
    entry = ENTRIES[draw(st.sampled_from(sorted(paths)))]
    words = draw(st.lists(WORDS, min_size=entry.mandatory, max_size=len(entry.parameters)))
    return " ".join([f"/{entry.path}", *words])


@given(st.lists(commands(), min_size=5, max_size=10))
def test_any_arguments_to_any_command_get_clear_errors(survives, lines):
    survives(SETTING + "\n".join(lines))
