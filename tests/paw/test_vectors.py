"""Vectors, SIGMA, and the files that vectors are read from and written to."""

import pytest

SHOW = "v/write {} ! '20F9.3'"


def numbers(lines):
    return [float(word) for line in lines for word in line.split()]


@pytest.mark.parametrize(
    ("expression", "values"),
    [
        ("-2**2 & 2**3**2", [-4, 64]),
        ("(a gt 1) and (a le 3)", [1, 0, 1, 0]),
        ("a(2)/0 + sqrt(-a) + log(0) + exp(100)", [0, 0, 0, 0]),
        ("array(3,-1#1) & array(2)", [-1, 0, 1, 1, 1]),
        ("diff(a)", [-2, 1, 3, 5]),
        ("order(array(4,1#4),a)", [2, 3, 1, 4]),
        ("ls(a,1)", [1, 2, 5, 3]),
        ("prod(a) - maxv(a)", [-2, -2, 1, 25]),
        ("lvmin(a) & vmax(a) & nco(a) & freq(0) & gamma(5)", [2, 5, 4, 0.5, 24]),
        ("sign(mod(a,2),-1) + min(a,2)", [1, 0, 2, 1]),
    ],
)
def test_sigma(printed, expression, values):
    text = f"v/cre a(4) r 3 1 2 5\nsigma b = {expression}\n" + SHOW.format("b")
    assert numbers(printed(text)) == values


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sigma b = a + array(3)", "different lengths, 4 and 3"),
        ("sigma a(1) = 2", "the name has no index"),
        ("sigma b = n", "the integer vector N"),
        ("sigma b = a(1:2)", "expected an operator or )"),
        ("v/print a(2:5)", "the index 2:5 is outside A(4)"),
        ("v/input a 1 x", "there is no vector X"),
        ("v/input n 1e10", "too large for the integer vector N"),
        ("v/write a ! 'A10'", "cannot use the format"),
    ],
)
def test_a_mistake_with_vectors_is_named(macro, line, cause):
    outcome = macro(f"v/cre a(4) r 3 1 2 5; v/cre n(2) i\n{line}")
    assert outcome.status == 1
    assert outcome.stderr.startswith("m.kumac:2: ")
    assert cause in outcome.stderr


def test_sigma_remarks_on_a_result_that_it_makes_zero(macro):
    assert "m.kumac:1: note: 'LOG' is undefined" in macro("sigma x=log(-1)").stderr


def test_vector_operations_create_their_result(printed):
    text = "v/cre a(3) r 2 4 6; v/cre b(3) r 1 0 4; vdivide a b c; vbias c 1 c; vscale c 2 d\n"
    assert numbers(printed(text + SHOW.format("d"))) == [6, 2, 5]


def test_runs_of_equal_values_are_shortened(printed):
    assert printed("v/cre v(5) r 1 3*7 2; v/print v") == [
        "V(1) = 1",
        "V(2) ...",
        "V(4) = 7",
        "V(5) = 2",
    ]


def test_a_format_starts_again_at_its_last_group(macro):
    outcome = macro("v/cre v(5) r 1 2 3 4 5; v/write v ! '\"n\",I2,2(1X,F3.1)'")
    assert outcome.stdout == "n 1 2.0 3.0\n 4.0 5.0\n"


def test_a_file_can_be_written_and_read_in_parts(printed):
    text = """v/cre a(2) r 1 2; v/cre b(1) r 3
    v/write a f.dat ! o; v/write b f.dat ! c
    v/read b f.dat ! o; v/read a f.dat ! c
    mess $eval(b(1)) $eval(a(1)) $eval(a(2))"""
    assert printed(text) == ["1 2 3"]


@pytest.fixture
def read(macro, folder):
    def read_columns(content, arguments="x,y d.dat"):
        (folder / "d.dat").write_bytes(content if isinstance(content, bytes) else content.encode())
        return macro(f"v/read {arguments}\n" + SHOW.format(arguments.split()[0]))

    return read_columns


@pytest.mark.parametrize(
    "content",
    [
        "1.5 -2\n\n3 40",
        "1.5,-2,\n3, 40,,\n,,\n",
        "Run 42, second try\nx y\n1.5 -2 note\n3 40 7\n",
        "# x y\n1.5 -2 ! first\n* off\nC old\n3 4D1\n",
        "sep=;\nx;y;\n1,5;-2;\n3;4,0E1;\n",
        '"x","y"\r\n"1.5","-2"\r\n"3","40"\r\n',
        "1.5\n-2\n3 40\n",
        "x\ty\r1.5\t\u22122\t\r3\u00a040\r".encode("utf-16"),
    ],
)
def test_data_as_people_save_it(read, content):
    outcome = read(content)
    assert outcome.status == 0
    assert numbers(outcome.stdout.splitlines()[2:]) == [1.5, -2, 3, 40]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("1 2\n3 four\n", 2, "'four' is no number"),
        ("1.O 2\n3 4\n", 1, "'1.O' is no number"),
        ("about 1 2\n3 4\n", 1, "'about' is no number"),
        ("nan 2\n3 4\n", 1, "'nan' is no number"),
        ("1 2\n****** 4\n", 2, "'******' is no number"),
        ("1,2\n#N/A,4\n", 2, "'#N/A' is no number"),
        ("1,5\t2,5\n", 1, "1,5 may be one number or two"),
        ("1,234.5 2\n", 1, "1,234.5 may be one number or two"),
        ("1,5;2\n1.234;3\n", 2, "both points and commas"),
        ("1,2\n,4\n", 2, "empty cell"),
        ("1,2\n3,\n5,6\n", 2, "empty cell"),
        ("1\t2\n\t4\n5\t6\n", 2, "empty cell"),
        ("1 2\n3\n", 2, "the file ends before this row has its 2 numbers"),
        ("1 1e39\n", 1, "too large for single precision"),
    ],
)
def test_doubtful_data_is_refused_with_its_line(read, content, line, cause):
    outcome = read(content)
    assert outcome.status == 1
    assert f"d.dat:{line}: " in outcome.stderr
    assert cause in outcome.stderr


def test_what_is_skipped_or_guessed_is_remarked_on(read):
    assert "d.dat:1: note: this line is taken for a heading" in read("x y\n1 2\n").stderr
    assert "d.dat:2: note: this row has 3 numbers" in read("1,2\n3,4 000.5\n").stderr
    assert "d.dat:1: note: 1,5 is read as two numbers" in read("1,5\n2,5\n", "x d.dat").stderr


def test_a_format_and_a_match_choose_what_is_read(read):
    outcome = read("A 125 1.5\nB 999 9.9\nA  -5    \n", "x,y d.dat '2X,F3.1,F4.1' ! /A/")
    assert numbers(outcome.stdout.splitlines()[2:]) == [12.5, 1.5, -0.5, 0]


def test_an_existing_vector_takes_what_fits(printed, folder):
    (folder / "d.dat").write_text("1 2 3\nthe end\n")
    assert numbers(printed("v/cre x(2); v/read x d.dat\n" + SHOW.format("x"))) == [1, 2]


@pytest.mark.parametrize("title", ["1998 muon data", "2theta counts"])
def test_a_title_may_begin_with_a_digit(printed, folder, title):
    (folder / "d.dat").write_text(f"{title}\n1 2 a b c\n")
    assert printed("v/read x,y d.dat; mess $vdim(x) $eval(y(1))") == ["1 2"]


def test_an_empty_cell_between_tabs_does_not_let_a_later_column_move_up(macro, folder):
    (folder / "d.dat").write_text("1\t2\t9\n3\t\t9\n")
    assert macro("v/read x,y d.dat").stderr.startswith("d.dat:2: this row has an empty cell")


@pytest.mark.parametrize(
    ("expression", "values"),
    [
        ("array(5,1&2)", [1, 2, 1, 2, 1]),
        ("array(2&2,0#1)", [0, 1, 0, 1]),
        ("del(3&1&-2&0&4)", [0, 1, 0, 1, 0]),
        ("any(0&1)&any(0&0)", [1, 0]),
        ("quad(array(5,0#2)**2,0.5)*24", [0, 1, 8, 27, 64]),
        ("alogam(3)&dilog(1)&expint(1)&sinint(1)", [0.693147, 1.644934, 0.219384, 0.946083]),
        ("rndm(array(2))", [0.198525, 0.897858]),
    ],
)
def test_sigmas_further_functions(printed, expression, values):
    lines = printed(f"sigma v={expression}\nv/write v ! F12.6")
    assert list(map(float, lines)) == pytest.approx(values, abs=2e-6)


def test_values_may_come_from_other_vectors(printed):
    text = "v/cre a(3) r 1 2 3\nv/cre b(6) integer a a(2:3) 2*a(1)\nv/write b ! 6I2"
    assert printed(text) == ["1 2 3 2 3 1"]


def test_a_format_may_hold_text_in_any_old_spelling(printed):
    text = "v/cre a(2) r 1.5 20\nv/write a ! '2Hx=,F4.1,TR2,\"it''s\",ES9.1,:,'' and'',F4.1,$'"
    assert printed(text) == ["x= 1.5  it's  2.0E+01"]


def test_a_table_may_be_updated_but_the_macro_not_overwritten(macro, folder):
    (folder / "v.dat").write_text("1\n")
    outcome = macro("v/read v v.dat\nsigma v=v+1\nv/write v v.dat F3.1\nv/write v m.kumac")
    assert (folder / "v.dat").read_text() == "2.0\n"
    assert outcome.stderr.startswith("m.kumac:4: m.kumac is an input of this run")
