"""The macro language as people write it."""

import io
import re

import pytest

from tests.paw.cases import PEAK


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (
            "x = 3; a = [x].; b = 0.[x]0; c = 00[x]; d = -[x]; mess [a] [b] [c] [d]",
            "3. 0.30 003 -3",
        ),
        ("day = '2001-03-04'; copy = [day]; mess [copy]", "2001-03-04"),
        ("v/cre n r 5; name = 'n'; copy = [name]; x = [name](1); mess [copy] [x]", "n 5"),
        ("i = 1; j1 = 2; m([i],2) = x; mess [m([i],[j[i]])] [m(3)]", "x [m(3)]"),
        ("let z = 3; mess [z]", "3"),
        ("[i] = 1; [i] = [i]+1; name = k; [name] = 7; mess [i] [k]", "2 7"),
        ("mess it's fine", "it's fine"),
        ("mess a ; * b ; mess c", "a"),
        ("t = 'a b'; mess [t] t=[t] 't='//[t] 'is '[t]", "a b t='a b' t=a b is a b"),
        ("t = 'a' //'b'; mess [t]", "ab"),
        ("cut = tag='MU'; mess [cut]", "tag='MU'"),
        (
            "q = $quote(abc); line = 'f('//[q]//')'; mess [q] [line] $unquote([q])",
            "abc f('abc') abc",
        ),
        ("mess $substring(abcde,-2) $word('a b c',-1) $word('a,,b,c',1,2,',')", "de c a,,b"),
        ("mess $format(123.456,F4.2) $format(7,I0) $format(0.5,'F6.2')", "123.46 7   0.50"),
        ("v/cre m(3,4) r 1 2 0 0 3; mess $vlen(m) $vlen(m,2)", "2 2"),
        ("ab = 1; ac = 2; mess $defined(ab) $defined(a*) $len($defined(z))", "ab AB AC 0"),
        ("alias/cre my-id 7; mess my-id $anum $anam(1) $aval(1)", "7 1 MY-ID 7"),
        ("alias/cre n 7; alias/trans off; mess n", "n"),
        ("alias/cre n 7; @mess n", "n"),
        ("alias/cre message 7; message message", "7"),
        ("zone 1 1; mess $last", "zone 1 1"),
        ("for x in [*] 2; mess [x]; end for", "2"),
        ("if([1]=' ')then; mess none; else if 1=1 then; mess no; end if", "none"),
        ("i = 0; while([i]<=2)do; i = [i]+1; endwhile; mess [i]", "3"),
        ("cut = 'x>1.and.y<2'; if [cut] <> ' ' then; mess [cut]; endif", "x>1.and.y<2"),
        ("d = '2001-03'; if [d] = '2001-03' then; mess same; endif", "same"),
        ("if $hexist(1).and.$hinfo(1,'SUM')>0 goto end-1; mess absent; end-1:", "absent"),
        ("case 'a)' in; (b) mess no; ('a)') mess yes; endcase", "yes"),
        ("mess a\nreturn\nif only these notes were a macro\ndo not run", "a"),
        ("do i=1,1; mess a; endif; enddo; enddo", "a"),
    ],
)
def test_a_spelling_means_what_it_meant_to_paw(printed, text, shown):
    assert printed(text) == [shown]


@pytest.mark.parametrize(
    ("call", "shown"),
    [
        ("exec sub width=4 7", "7 2 4"),
        ("exec sub 2=5", "1 5 [width]"),
        ("cut = 'k=3'; exec sub [cut] tag=='A'", "k=3 tag=='A' [width]"),
        ("option = 'b=9'; exec sub [option]", "1 9 [width]"),
        ("exec [0]#sub", "1 2 [width]"),
        ("exec all x y", "x y 2 [width]"),
    ],
)
def test_arguments_find_their_parameters(printed, call, shown):
    others = "macro sub a = 1 b=$eval(1+1); mess [a] [b] [width]\nmacro all; exec sub [*]"
    assert printed(f"macro top\n{call}\n{others}") == [shown]


def test_an_environment_variable_is_replaced_outside_quotes(printed, monkeypatch):
    monkeypatch.setenv("RUNS", "/data/my runs")
    monkeypatch.setenv("SHELL", "sh")
    text = "f = $RUNS//'/a'; mess [f] '$RUNS' $UNSET $SHELL; dollar off; mess $RUNS"
    assert printed(text) == ["/data/my runs/a $RUNS $UNSET sh", "$RUNS"]


def test_the_date_has_its_century_and_clocks_start_at_0(printed):
    assert re.fullmatch(r"\d\d/\d\d/\d{4} 0 0", *printed("mess $date $cptime $rtime"))


@pytest.mark.parametrize(
    "call", ["$eval(1/0)", "$vlen()", "$sigma(none)", "$iquest(0)", "$aval(1)"]
)
def test_a_function_that_fails_is_an_error_and_its_command_does_not_run(macro, call):
    outcome = macro(f"mess no {call}\nmess on")
    assert (outcome.status, outcome.stdout) == (1, " on\n")
    assert outcome.stderr.startswith(f"m.kumac:1: {call.partition('(')[0].upper()}: ")


def test_a_failed_assignment_leaves_no_stale_number(macro):
    text = "n = 5\non error go to bad\nn = $sigma(none)\nmess no\nbad:\noff error\n1d 1 t [n] 0 1"
    outcome = macro(f"{text}\nmess $hexist(1)")
    assert (outcome.status, outcome.stdout) == (1, " 0\n")


def test_on_error_can_return_a_value(macro):
    outcome = macro("exec sub\nmess [@]\nmacro sub\non error exitm -1\nv/input none 1\nmess no")
    assert outcome.stdout.split()[-1] == "-1"


def test_the_output_of_a_shell_command_needs_permission(macro, printed):
    text = "mess $shell('echo a; echo b') $shell('echo a; echo b',',') $shell('echo a; echo b',2)"
    assert printed(text, "--allow-shell") == ["a b a,b b"]
    refused = macro(text)
    assert (refused.status, refused.stdout) == (1, "")
    assert "--allow-shell" in refused.stderr


def test_a_surplus_number_is_ignored_with_a_note(macro):
    outcome = macro("v/cre v r 1\nv/print v 1 2")
    assert (outcome.status, outcome.stdout) == (0, " V(1) = 1\n")
    assert "m.kumac:2: note: 2 is ignored" in outcome.stderr


def test_a_typed_word_can_name_a_macro_but_not_inside_one(cli, folder, monkeypatch):
    (folder / "greet.kumac").write_text("mess hello [1]")
    (folder / "inner.kumac").write_text("greet no")
    monkeypatch.setattr("sys.stdin", io.StringIO("defaults -auto\ngreet you\ninner\n"))
    assert cli("--paw").stdout == " hello you\n *** Unknown command: greet\n"


def test_a_fit_prints_to_the_unit_of_output_lp(printed, folder):
    text = "for/file 44 fit.txt\noutput_lp 44\nh/fit 1 g\nmess seen\nclose 44\nh/list"
    shown = printed(PEAK + text)
    assert (shown[0], shown[-1].split()[-1]) == ("seen", "Peak")
    assert "CHISQUARE" in (folder / "fit.txt").read_text()


def test_minuits_commands_print_after_a_quiet_fit(cli, folder):
    (folder / "m.kumac").write_text(PEAK + "h/fit 1 g q")
    shown = cli("m.kumac", "-c", "MINOS", "-c", "PAW h/fit 1 g q").stdout
    assert "FROM MINOS" in shown
    assert "SET ERR" not in shown.partition("FROM MINOS")[2]
