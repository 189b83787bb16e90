"""Lines, variables, control flow and system functions."""

import io

import pytest


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("x = 1/3; y = [x]*3; mess [x] [y]", "0.333333 0.999999"),
        ("x = 1234567.5+0.5; y = 3e10; mess [x] [y]", "1234568 3E+10"),
        ("x = mod(7,4)*int(-2.5)-abs(-1); mess [x]", "-7"),
        ("x = 2**3; y = run-1.dat; mess [x] [y]", "2**3 run-1.dat"),
        ("n = 7; t = 'Run '//[n]//'''s'; mess [t]   '[n]' [none]", "Run 7's   [n] [none]"),
        ("d = //lun1; mess [d]//'/sub' //pawc", "//lun1/sub //pawc"),
        ("mess a_\nb | comment", "ab"),
        ("a = 1; name = a; mess [%name]", "1"),
        ("n = $format(7,I3.3); mess run[n]", "run007"),
        ("mess $format(1234.6,E10.3) $format(1234.6,'1PE10.3')", "0.123E+04  1.235E+03"),
        ("s = 'a, b(c'; mess $len([s]) $upper([s]) $index([s],b)", "6 A, B(C 4"),
        ("s = 'one two three'; mess $words([s]) $word([s],2) $substring([s],2,2)", "3 two ne"),
        ("mess $rsigma(2*3) $rsigma(0.5) $vdim($sigma(array(4)))", "6. 0.5 4"),
        ("mess $nothing(1) $5", "$nothing(1) $5"),
        ("mess $fexist('m.kumac') $fexist(no) $hexist(1) $hcdir()", "1 0 0 //PAWC"),
        ("alias/cre a b; alias/cre b 5; mess a (a) xa 'a'", "5 (5) xa a"),
        ("t = 'two words'; 1d 1 [t] 5 0 1; mess $htitle(1)", "two words"),
        ("bins = '5 0 2'; 1d 1 t [bins]; mess $hinfo(1,'xmax')", "2"),
        ("verb = 'mess hello'; [verb] there", "hello there"),
    ],
)
def test_a_line_is_substituted_as_kuip_does(printed, text, shown):
    assert printed(text) == [shown]


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("1.eq.1", True),
        ("2 <> 2.0", False),
        ("(1+2)*3 >= 9 .and. .not. (1 > 2 .or. 3 < 2)", True),
        ("1 = 2 .OR. 2 = 2 .AND. 3 = 4", False),
        ("a.dat = 'a.dat'", True),
        ("abc = ABC", False),
        ("[1] = ' '", True),
    ],
)
def test_conditions(printed, condition, holds):
    assert printed(f"if {condition} then\nmess True\nelse\nmess False\nendif") == [str(holds)]


def test_loops_can_be_left_and_end_one_step_past_their_last_value(printed):
    text = """do i=1,3
      for j in a 1+1 c
        if [j] = c then; breakl; endif
        if [i] = 2 then; nextl 2; endif
        mess [i][j]
      endfor
    enddo
    do k=5,1; mess never; enddo
    mess [i] [k]"""
    assert printed(text) == ["1a", "12", "3a", "32", "4 5"]


def test_arguments_come_by_position_by_name_or_by_default(printed):
    text = """exec sub 3.50 c=x
    exec sub ! 'b b'
    mess [@] [a]
    macro sub a=1 b=2 c=3
      mess [#] [a] [b] [c]
      shift
      mess [*]
    return 6*7"""
    assert printed(text) == ["3 3.50 2 x", "2 x", "3 1 b b 3", "b b 3", "42 [a]"]


def test_a_global_variable_is_set_only_where_it_is_imported(printed):
    text = """global/create n 1
    exec local; mess [n]
    exec shared; mess [n]
    macro local; n = [n]+10; return
    macro shared; global/import n; n = [n]+1; return"""
    assert printed(text) == ["1", "2"]


def test_stopm_leaves_all_macros_and_exitm_only_one(printed):
    text = "exec a; mess [@]; exec b; mess no\nmacro a; exitm 5; mess no\nmacro b; stopm"
    assert printed(text) == ["5"]


def test_files_are_found_beside_the_macro(cli, folder):
    (folder / "my fits").mkdir()
    (folder / "my fits/main.kumac").write_text("exec OTHER#second")
    (folder / "my fits/other.kumac").write_text("macro first\nmacro second\nv/read v d\nv/pri v")
    (folder / "my fits/d").write_text("4\n")
    assert "V(1) = 4" in cli("my fits/main.kumac").stdout


def test_read_takes_a_line_of_standard_input(printed, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("12\n\n"))
    assert printed("b = 3; read a 'How many?'; read b; mess [a] [b]") == [
        "How many? 12",
        "B?",
        "12 3",
    ]


def test_fmessage_adds_lines_to_a_file(printed, folder):
    printed("x = 2; fmessage 'x is '//[x] log.txt; fmessage done log.txt")
    assert (folder / "log.txt").read_text() == "x is 2\ndone\n"


def test_a_data_block_becomes_a_file(printed):
    text = "n = 3\napplication data v.dat\n1 2 [n]\nv.dat\nv/read v v.dat\nmess $sigma(vsum(v))"
    assert printed(text) == ["6"]


def test_shell_runs_only_when_allowed(macro, folder):
    refused = macro("shell echo made > made.txt\nmess on")
    assert (refused.status, refused.stdout) == (1, " on\n")
    assert "m.kumac:1: SHELL is skipped" in refused.stderr
    assert not (folder / "made.txt").exists()
    assert macro("mess a\nshell echo 'b  c'\nmess d", "--allow-shell").stdout == " a\nb  c\n d\n"


def test_a_failed_command_sets_the_status_and_the_macro_goes_on(macro):
    outcome = macro("v/print none\nmess $iquest(1)\nmess $iquest(1)")
    assert (outcome.status, outcome.stdout.split()[-2:]) == (1, ["1", "0"])


def test_stop_on_error_ends_all_macros_with_one_message(macro):
    outcome = macro("exec sub\nmess no\nmacro sub\nfoo\nmess no", "--stop-on-error")
    assert (outcome.status, outcome.stdout) == (1, " *** Unknown command: foo\n")
    assert outcome.stderr.count("m.kumac:4: unknown command foo") == 1


def test_a_command_that_we_lack_is_never_skipped_silently(macro):
    outcome = macro("set hcol 2\nigset mtyp 20\nmlp/create 1\nmess on")
    assert (outcome.status, outcome.stdout) == (1, " on\n")
    assert outcome.stderr == (
        "m.kumac:3: MLP/CREATE is a PAW command that minuit-shell does not have\n"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mess no\ndo i=1,2", "m.kumac:2: this DO has no ENDDO"),
        ("do i=1,2\nif 1=1 then\nenddo", "m.kumac:3: ENDDO comes while the IF of line 2 is open"),
        ("mess no\nelse", "m.kumac:2: this ELSE has no IF"),
        ("jump = goto\n[jump] end\nmess no\nend:", "m.kumac:2: goto must be written out"),
        ("if $sigma(none)>0 goto end\nmess no\nend:", "m.kumac:1: $SIGMA: "),
        ("goto end\nreturn\nend:\nmess no\nif 1=1 then", "m.kumac:1: this macro has no label"),
        ("mess no\nappl sigma\nx=1", "m.kumac:2: no line EXIT ends this APPLICATION"),
        ("if a < b then\nendif\nmess no", "m.kumac:1: in 'a < b', text can only be equal"),
        ("goto nowhere\nmess no", "m.kumac:1: this macro has no label NOWHERE"),
        ("do i=1,2,0\nmess no\nenddo", "m.kumac:1: DO takes"),
        ("do i=100000,100001,0.01\nenddo", "m.kumac:1: a step of 0.01 is lost"),
        ("exec sub\nmess no\nmacro sub\nexec absent", "m.kumac:4: there is no macro file absent"),
        ("1d 1 t 10 0", "m.kumac:1: XMAX is missing"),
        ("1d 1 t ten 0 1", "m.kumac:1: NCX of HISTOGRAM/CREATE/1DHISTO must be a number"),
        ("exec m\nexec m", "m.kumac:1: macros are nested more than 50 deep"),
        ("x = " + "(" * 5000 + "1" + ")" * 5000, "m.kumac:1: an expression may be nested at most"),
        ("mess " + "$len(" * 99 + ")" * 99, "m.kumac:1: an expression may be nested at most"),
        ("s = x\nwhile 1=1 do\ns = [s]//[s]\nendwhile", "m.kumac:3: substitution makes the line"),
        ("v/cre v(100000,100000) r 2000000000*1", "m.kumac:1: a vector holds at most"),
        ("sigma v=array(1e12)", "m.kumac:1: a vector holds at most"),
        ("2d 1 t 100000 0 1 100000 0 1", "m.kumac:1: 100000 x 100000 bins are too many"),
        ("mess $format(1,'999(999(F5.1))')", "m.kumac:1: $FORMAT: a format has at most"),
    ],
    ids=lambda value: value[:25],
)
def test_a_bad_macro_is_refused_with_its_line(macro, text, message):
    outcome = macro(text)
    assert (outcome.status, outcome.stdout) == (1, "")
    assert message in outcome.stderr


@pytest.mark.parametrize(("encoding", "newline"), [("utf-16", "\r\n"), ("utf-8-sig", "\r")])
def test_a_macro_from_a_word_processor_runs(printed, encoding, newline):
    text = "\tX\u00a0= \u22121D1\n\nMESS \u2018é\u2019 _ \n[x]".replace("\n", newline)
    assert printed(text.encode(encoding)) == ["é -10"]


def test_an_alias_may_stand_for_a_command_or_for_several(printed):
    text = "alias/create say message\nsay a\nalias/create two 'mess b; mess' c\ntwo c"
    assert printed(text) == ["a", "b", "c"]


def test_a_function_that_gives_1_or_0_is_a_condition(printed):
    text = "v/cre v\nif $vexist(v) .and. .not. ($hexist(1)) then\nmess yes\nendif"
    assert printed(text) == ["yes"]
