"""The formulas of ntuple commands."""

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("formula", "wanted"),
    [
        ("int(k)/2", [0, 0, 1, 3]),
        ("-int(k)/2", [0, 0, -1, -3]),
        ("k/2", [0, 0.5, 1, 3.5]),
        ("2**(-int(k))", [1, 0, 0, 0]),
        ("-y**2", [-4, 0, -4, -16]),
        ("2^3^2+0*x", [512] * 4),
        ("mod(int(y)-1,2)", [-1, -1, 1, 1]),
        ("nint(-x)", [-2, -3, -4, -5]),
        ("float(int(k))/2", [0, 0.5, 1, 3.5]),
        ("max(x,y,k)", [1.5, 2.5, 3.5, 7]),
        ("sign(w,y)", [-1, 2, 3, 4]),
        ("1<w<=3", [0, 1, 1, 0]),
        ("0<k<w<x", [0, 1, 1, 0]),
        ("k#1&&!(y>3)", [1, 0, 1, 0]),
        ("k.eq.1.or.k.GE.7.", [0, 1, 0, 1]),
        ("w.and.k>1", [0, 0, 3, 4]),
        ("k>0.and.w.and.x", [0, 5, 10.5, 18]),
        ("(k>0)+(k>1)", [0, 1, 2, 2]),
        ("true.and..not..false.", [1] * 4),
        ("k=0.or.1/k>0.6", [1, 1, 0, 0]),
        ("ieor(int(k),not(0))", [-1, -2, -3, -8]),
        ("ishft(int(k),2)+ishft(int(k),-1)", [0, 4, 9, 31]),
        ("ishft(-1,-31)", [1] * 4),
        ("ibits(int(k),1,2)", [0, 0, 1, 3]),
        ("ibclr(ibset(int(k),3),0)", [8, 8, 10, 14]),
        ("btest(k,1)+jbit(k,1)+jbyt(k,2,2)", [0, 1, 2, 5]),
        ("gain(int(w),2)+vadd(gain(1:2,1))", [8, 9, 10, 11]),
        ("1/(1+exp(100*y))", [1, 0.5, 0, 0]),
        ("prob(2*w,2)", np.exp([-1, -2, -3, -4])),
        ("'x + 1'", [2.5, 3.5, 4.5, 5.5]),
    ],
)
def test_a_formula_is_typed_as_in_fortran(dumped, table, formula, wanted):
    start = table + "v/cre gain(4,2) r 1 2 3 4 5 6 7 8"
    assert dumped(start, f"10.{formula}") == pytest.approx(wanted, rel=1e-6)


def test_random_numbers_are_drawn_row_after_row(dumped, table):
    stream = dumped(table, "10.rndm(1)")
    assert stream[:2] == pytest.approx([0.198525, 0.897858], abs=1e-6)
    assert dumped(table, "10.rndm(1)%rndm(2)")[:4] == stream
    assert dumped(table, "10.0.5<rndm(1)<1") == [float(r > 0.5) for r in stream]


@pytest.mark.parametrize(
    ("formula", "of_row"),
    [
        ("hit(2,:)", lambda row: row["hit"][1]),
        ("hit(,ntrack)", lambda row: row["hit"][:, -1]),
        ("hit(1:2,2:)", lambda row: row["hit"][:, 1:].ravel(order="F")),
        ("pt(:2)*run", lambda row: row["pt"][:2] * row["run"]),
        ("pt(min(flag+1,2))", lambda row: row["pt"][np.minimum(row["flag"], 1)]),
        ("vmin(pt)%vmul(vertex)", lambda row: [row["pt"].min(), row["vertex"].prod()]),
        ("vadd(pt>1)", lambda row: [(row["pt"] > 1).sum()]),
        ("vand(pt>.1)%vor(pt>2)", lambda row: [all(row["pt"] > 0.1), any(row["pt"] > 2)]),
        ("time-1d9", lambda row: [row["time"] - 1e9]),
        ("tag='EVT-0003'", lambda row: [row["tag"] == "evt-0003"]),
    ],
)
def test_arrays_work_item_by_item(dumped, tracks, columns, formula, of_row):
    rows = ({name: column[at] for name, column in columns.items()} for at in range(700))
    wanted = np.concatenate([of_row(row) for row in rows if row["ntrack"] > 1]).astype(float)
    assert dumped(tracks, f"50.{formula}", "ntrack>1") == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "entries"),
    [("10.x 1/k>0", 3), ("10.x .not.sqrt(y)>1", 1), ("10.log(y) k>0", 2), ("10.x 6/int(k)+1", 3)],
)
def test_an_entry_whose_formula_is_undefined_is_left_out_aloud(macro, table, arguments, entries):
    outcome = macro(table + f"1d 1 t 1 0 9; nt/proj 1 {arguments}; mess $hinfo(1,'entries')")
    assert outcome.stdout.split()[-1] == str(entries)
    assert "note: 1 entries are left out" in outcome.stderr


def test_an_index_is_checked_only_where_it_is_looked_at(macro, tracks, columns):
    text = tracks + "1d 1 t 1 0 99; nt/proj 1 50.run {}pt(3)>1; mess $hinfo(1,'entries')"
    guarded, bare = macro(text.format("ntrack>2.and.")), macro(text.format(""))
    wanted = sum(len(pt) > 2 and pt[2] > 1 for pt in columns["pt"])
    assert (guarded.stdout.strip(), guarded.stderr) == (str(wanted), "")
    assert bare.stdout == guarded.stdout
    assert f"{(columns['ntrack'] < 3).sum()} entries are left out" in bare.stderr


@pytest.mark.parametrize(
    "cut", ["tag='{}'", "'tag.eq.''{}'''", "$1", ".not.tag<>'{}'//'.and.run>-1'", "'{}'=tag"]
)
def test_a_text_column_is_compared_with_a_text_in_quotes(dumped, tracks, cut):
    start = tracks + "cuts $1 tag = 'evt-0003'"
    assert dumped(start, "50.ntrack", cut.format("evt-0003")) == [4]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("50.enrgy", "ENRGY is no column, vector or loaded function; did you mean Energy?"),
        ("50.run tag>'a'", "a text can only be equal or unequal"),
        ("50.run tag", "a text can only be equal or unequal"),
        ("50.pt(tag)", "a text can only be equal or unequal"),
        ("50.freq(tag)", "a text can only be equal or unequal"),
        ("50.run(1)", "the column RUN is no array"),
        ("50.hit(1)", "HIT takes 2 indices, not 1"),
        ("50.sqrt(1:2)", "a range such as 1:3 can only be the index of an array"),
        ("50.frac", "FRAC is both a column and a vector"),
        ("50.run $7", "the cut $7 is not defined"),
        ("50.run $1", "an expression may be nested at most"),
        ("50.run" + "+1" * 300, "this formula is too long"),
        ("50.(run", "cannot evaluate (run: expected an operator or )"),
        ("50", "expected an ntuple and a formula"),
    ],
)
def test_a_mistake_is_named_and_costs_no_histogram(macro, tracks, arguments, cause):
    start = tracks.strip() + "; v/cre frac(1); cuts $1 $1; 1d 1 t 9 0 99; nt/proj 1 50.energy\n"
    outcome = macro(start + f"nt/plot {arguments} idh=1\nmess $hinfo(1,'entries')")
    assert (outcome.status, outcome.stderr[:11]) == (1, "m.kumac:2: ")
    assert cause in outcome.stderr
    assert outcome.stdout.split()[-1] == "700"
