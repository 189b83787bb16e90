"""What macros draw, as the figure's objects show it. Places are in centimetres on the page."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell.hbook import HbookFile
from tests.paw.cases import HBOOK, LINE, PEAK, needs_gfortran
from tests.support import ROOT

pytest.importorskip("matplotlib")

from matplotlib.collections import LineCollection, PolyCollection, QuadMesh
from matplotlib.colors import to_hex
from matplotlib.contour import ContourSet

FOUR = "1d 1 counts 4 0 8; v/cr c(4) r 9 36 18 4; put/cont 1 c\n"
PLANE = "2d 2 plane 3 0 3 2 0 2; v/cr z(6) r 0 1 4 2 16 9; put/cont 2 z\n"
BARE = "opt nbox; null 0 16 0 16 ab\n"  # x and y lie at 2 + x and 2 + y


class Drawing:
    def __init__(self, figure):
        self.figure, self.axes = figure, figure.axes[0]
        self.texts = {text.get_text(): text for text in self.axes.texts}
        self.words = [text.get_text() for text in self.axes.texts]
        self.markers = list(self.axes.lines)

    def all(self, kind):
        return [each for each in self.axes.collections if isinstance(each, kind)]

    def lines(self, colour):
        return [c for c in self.all(LineCollection) if to_hex(c.get_edgecolor()[0]) == colour]

    def filled(self, colour):
        areas = self.all(PolyCollection)
        return [c for c in areas if colour in [to_hex(face) for face in c.get_facecolor()]]

    def extent(self, text):
        return text.get_window_extent().transformed(self.axes.transData.inverted())


@pytest.fixture
def pages(printed, monkeypatch):
    def draw(text):
        figures = []
        monkeypatch.setattr(
            "matplotlib.figure.Figure.savefig", lambda f, *_, **__: figures.append(f)
        )
        printed(text, "--plots", "p.png")
        return [Drawing(figure) for figure in figures]

    return draw


@pytest.fixture
def drawn(pages):
    return lambda text: pages(text)[-1]


def vertices(collection):
    return np.vstack([path.vertices for path in collection.get_paths()])


def ends(collection):
    points = vertices(collection)
    return [*points.min(axis=0), *points.max(axis=0)]


def test_a_histogram_fills_its_zone_up_to_nine_tenths(drawn):
    page = drawn(FOUR + "size 20 16; zone 2 2 2; set hcol 2; set hwid 5; set dmod 2; h/plot 1")
    (outline,) = page.lines("#ff0000")
    assert_allclose(page.figure.get_size_inches() * 2.54, (20, 16))
    assert_allclose(ends(outline), (11, 9, 18, 9 + 0.9 * 5))
    assert outline.get_linewidth()[0] == 2
    assert outline.get_linestyle()[0][1] is not None
    assert page.extent(page.texts["counts"]).y1 < 9


def test_zones_fill_a_page_before_the_next_begins(pages):
    plots = "zone 2 1; h/plot 1; h/fit 1 g qs; h/fit 1 g q0; v/fit x y ey p1 q; graph 5 x y alp"
    assert len(pages(PEAK + LINE + plots)) == 2


def test_zone_with_option_s_stays_on_the_page(pages):
    (page,) = pages(FOUR + "set hcol 2; zone 1 2; h/plot 1; zone 2 2 4 s; h/plot 1")
    wide, small = (ends(outline)[:3] for outline in page.lines("#ff0000"))
    assert_allclose([wide, small], [(2, 11, 18), (11, 2, 18)])


def test_hcol_fills_and_htyp_hatches(drawn):
    page = drawn(FOUR + "set hcol 1405; set htyp 354; h/plot 1")
    assert len(page.filled("#ffff00")) == 1
    hatching, _ = page.lines("#0000ff")
    (dx, dy), *_ = np.diff(hatching.get_segments()[0], axis=0)
    assert dy / dx == pytest.approx(1)


def test_a_further_histogram_is_dashed_unless_it_is_told_apart_otherwise(drawn):
    def dashes(text):
        return drawn(FOUR + text).all(LineCollection)[-1].get_linestyle()[0][1]

    assert dashes("h/plot 1; h/plot 1 s") is not None
    assert dashes("h/plot 1; set dmod 1; h/plot 1 s") is None


def test_option_plus_stacks(drawn):
    page = drawn(FOUR + "max 1 80; h/plot 1 k; set hcol 2; h/plot 1 +")
    assert ends(page.lines("#ff0000")[0])[3] == pytest.approx(2 + 16 * 72 / 80)


def test_error_bars_reach_one_error_to_each_side(drawn):
    page = drawn(FOUR + "max 1 64; set hcol 2; set mtyp 21; set errx 1e-9; h/plot 1(2:2) e")
    assert_allclose(ends(page.lines("#ff0000")[0]), (10, 2 + 30 / 4, 10, 2 + 42 / 4))
    assert page.markers[0].get_marker() == "s"


def test_asymmetric_errors_and_their_band(drawn):
    vectors = BARE + "v/cr x(2) r 4 8; set plci 4; set fais 1; set faci 3\n"
    page = drawn(vectors + "aerrors x x 1 2 3 4 1 20; aerrors x x 0 0 1 2 2 20 ! 3")
    assert_allclose(ends(page.lines("#0000ff")[0]), (5, 3, 8, 10))
    assert_allclose(ends(page.filled("#00ff00")[0]), (6, 5, 10, 12))


def test_a_smooth_curve_passes_through_its_points_and_not_beyond(drawn):
    page = drawn(BARE + "v/cr x(4) r 0 1 2 3; v/cr y(4) r 0 0 9 9; set plci 2; graph 4 x y c")
    (curve,) = page.lines("#ff0000")
    assert len(vertices(curve)) > 100
    assert_allclose(ends(curve), (2, 2, 5, 11))


def test_what_is_drawn_keeps_the_numbers_and_the_style_of_that_moment(drawn):
    page = drawn(BARE + "v/cr x(1) r 3; set pmci 2; symbols x x 1 20; v/inp x 9; set pmci 4")
    assert_allclose(page.markers[0].get_xydata(), [(5, 5)])
    assert to_hex(page.markers[0].get_color()) == "#ff0000"


def test_a_key_shows_its_marker_before_its_text(drawn):
    page = drawn(BARE + "set pmci 4; key 3 12 25 falling")
    (marker,) = page.markers
    assert (marker.get_marker(), marker.get_fillstyle()) == ("s", "none")
    assert to_hex(marker.get_color()) == "#0000ff"
    assert_allclose(marker.get_xydata(), [(5, 14)])
    assert page.extent(page.texts["falling"]).x0 > 5.14


@pytest.mark.parametrize(
    ("text", "pieces"),
    [
        ("M([p]^+![p]^-!)", ["M(π", "+", "π", "−", ")"]),
        ('share, "Y#', ["share, %"]),
        ("[DQ] <AB>C$ no more", ["ΔΘ abC"]),
        ("p&^-!p", ["p", "¯", "p"]),
        (r"a_b \frac{1}{2} 5% ~", [r"a_b \frac{1}{2} 5% ~"]),
    ],
)
def test_escapes(drawn, text, pieces):
    assert drawn(BARE + f"itx 1 1 '{text}'").words == pieces


def test_postscript_fonts_have_escapes_of_their_own(drawn):
    page = drawn(BARE + r"""set txfp -60; itx 1 1 '@[1@] @$2@$ \261 "a\263#'""")
    assert page.words == ["[1] $2$ ± ≈≥"]
    assert page.axes.texts[0].get_fontweight() == "bold"


def test_scripts_are_smaller_and_off_the_line(drawn):
    base, low, high = drawn(BARE + "itx 1 1 'p?T!^2'").axes.texts
    assert low.get_position()[1] < base.get_position()[1] < high.get_position()[1]
    assert low.get_fontsize() < base.get_fontsize()


def test_text_has_its_size_alignment_and_angle(drawn):
    page = drawn(BARE + "set chhe 1; set txal 30; itx 8 8 HH; set txal; set tang 90; itx 1 1 up")
    extent = page.extent(page.texts["HH"])
    assert extent.x1 == pytest.approx(10, abs=0.1)
    assert page.texts["HH"].get_fontsize() * 0.73 / 72 * 2.54 == pytest.approx(1, rel=0.1)
    assert page.texts["up"].get_rotation() == 90


def test_selnt_chooses_the_page_a_zone_or_a_window_of_the_macro(drawn):
    page = drawn(
        """zone 2 1; null 0 100 0 100; null 0 1 0 1; selnt 1; text 10 19 heading 0.5 0 c
        selnt 10; itx 100 50 first; svp 5 0.5 1 0 0.5; swn 5 0 2 0 2; selnt 5; itx 1 1 own"""
    )
    heading = page.extent(page.texts["heading"])
    assert (heading.x0 + heading.x1) / 2 == pytest.approx(10, abs=0.1)
    assert_allclose([page.texts[t].get_position() for t in ("first", "own")], [(9, 10), (15, 5)])


def test_on_a_logarithmic_axis_a_place_is_a_value_or_else_its_logarithm(drawn):
    page = drawn("opt logy; null 0 1 100 1e4; itx 0 1000 value; itx 0 3 power")
    assert_allclose([page.texts[t].get_position() for t in ("value", "power")], [(2, 10)] * 2)


@pytest.mark.parametrize(
    ("commands", "labels"),
    [
        ("opt logx; zone 2 2; null 0.1 4 0 1", "10 −1 1"),
        ("opt logx; null 2 70 0 1", "2 5 10 20 50"),
        ("set ndvx 505; null -1 1 0 1", "−1.0 −0.5 0 0.5 1.0"),
        ("set ndvx -3; null 1 10 0 1", "1 4 7 10"),
        ("set ndvx 2; null 0 2e6 0 1", "0 1 2 ×10 6"),
        ("labels 1 2 ee [mm]; set ndvx 2.15; null 0 2 0 1", "ee μμ"),
    ],
)
def test_the_labels_of_an_axis(drawn, commands, labels):
    page = drawn(commands)
    bottom = ends(page.all(PolyCollection)[-1])[1]
    below = [t.get_text() for t in page.axes.texts if t.get_position()[1] < bottom - 0.25]
    assert " ".join(below) == labels


def test_labels_and_titles_of_crowded_axes_keep_apart(drawn):
    page = drawn("zone 3 3; opt logy; null 12000 12900 1e-9 1e9; atitle across upwards")
    boxes = [page.extent(t).padded(-0.03) for t in page.axes.texts if t.get_fontsize() > 9]
    assert len(boxes) > 5
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_the_boxes_come_only_when_asked_for_with_the_chosen_items(drawn):
    assert not {"Entries", "Sigma"} & set(drawn(PEAK + "h/fit 1 g q").words)
    words = drawn(FOUR + "opt stat; set stat 1000110; h/plot 1").words
    assert words[-6:] == ["Entries", "67", "Mean", "3.507", "ALLCHAN", "67"]
    assert "ID" not in words
    constant = "v/cr x(4) r 1 2 3 4; v/cr e(4) r 4*1; opt fit; set fit {}; v/fit x x e p0 qe"
    assert "".join(drawn(constant.format(111)).words).endswith("χ2/ndf5.000 / 3P12.50 ± 0.50")
    assert drawn(constant.format(1)).words[-2:] == ["P1", "2.500"]


def test_a_fit_is_drawn_over_its_range_and_hist_leaves_it_out(pages):
    fitted, bare = pages(FOUR + "set fcol 2; h/fit 1(2:3) p0 q; h/plot 1 hist")
    assert_allclose(ends(fitted.lines("#ff0000")[0])[::2], (6, 14))
    assert not bare.lines("#ff0000")


def test_a_plane_is_scattered_boxed_coloured_or_written(pages):
    scattered, boxed, coloured, written = pages(
        PLANE + "h/plot 2; set hcol 1002; h/plot 2 box; h/plot 2 col; h/plot 2 text"
    )
    counts, *_ = np.histogram2d(*scattered.markers[0].get_data(), (3, 2), [(2, 18)] * 2)
    assert counts.T.ravel().tolist() == [0, 1, 4, 2, 16, 9]
    widths = [np.ptp(path.vertices[:, 0]) for path in boxed.filled("#ff0000")[0].get_paths()]
    assert_allclose(sorted(np.square(widths) / max(widths) ** 2 * 16), [1, 2, 4, 9, 16])
    shades = coloured.all(QuadMesh)[0].get_array().filled(0)
    assert_allclose(shades.ravel() * 16, [0, 1, 4, 2, 16, 9])
    assert written.words[-5:] == ["2", "1", "16", "4", "9"]


def test_a_palette_colours_the_cells(drawn):
    page = drawn(PLANE + "set ncol 10; color 9 1 0.2 0; palette 1 2 4 9; h/plot 2 colz")
    cells, _ = page.all(QuadMesh)
    assert [to_hex(cells.to_rgba(share)) for share in (0.1, 0.9)] == ["#0000ff", "#ff3300"]


def test_contours_lie_at_the_heights_given(drawn):
    page = drawn("fun2 2 x*x+y*y 32 -8 8 32 -8 8 ' '; v/cr h(2) r 16 36; contour 2 2 2 h")
    radii = [np.hypot(*(vertices(line) - 10).T) for line in page.all(ContourSet)]
    assert_allclose([(r.min(), r.max()) for r in radii], [(4, 4), (6, 6)], rtol=0.01)


def test_lego_and_surface_are_solids_whose_near_facets_come_last(pages):
    lego, surface = pages(PLANE + "lego 2 30 30; surface 2")
    (columns,), (mesh,) = lego.filled("#ffffff"), surface.filled("#ffffff")
    assert (len(columns.get_paths()), len(mesh.get_paths())) == (18, 2)
    assert columns.get_paths()[-1].vertices[:, 1].min() == pytest.approx(2)


def test_function_draw_shows_the_surface_of_an_equation(drawn):
    page = drawn("angle 0 0; fun/draw x**2+y**2+z**2=0.25")
    assert_allclose(ends(page.all(PolyCollection)[-1]), (6, 6, 14, 14), atol=0.1)


def test_arcs_boxes_and_arrows(drawn):
    page = drawn(
        BARE + "set plci 2; arc 8 8 2 2 0 90; set plci 4; arrow 1 5 1 1; "
        "set fais 1; set faci 3; box 1 2 3 5; pave 6 7 6 7 0.5 1005 1006 trs"
    )
    assert_allclose(ends(page.lines("#ff0000")[0]), (10, 10, 12, 12))
    assert_allclose(ends(page.lines("#0000ff")[1])[::2], (6.6, 7))
    assert_allclose(ends(page.filled("#00ff00")[0]), (3, 5, 4, 7))
    assert_allclose(ends(page.filled("#ff00ff")[0]), (8.5, 8.5, 9.5, 9.5))


def test_slices_without_a_number_are_all_drawn(pages):
    assert len(pages(PLANE + "slix 2 2; h/project 2; h/plot 2.slix; h/plot 2.slix.2")) == 3


@needs_gfortran
def test_fortran_and_call_draw_as_the_commands_do(drawn):
    page = drawn(
        """application comis quit
      subroutine sketch
      real x(2)
      data x/1.,3./
      call hplfra(0.,16.,0.,16.,'AB')
      call igset('PLCI',2.)
      call ipl(2,x,x)
      call ismk(22)
      call ipm(2,x,x)
      call igterm
      end
quit
call sketch; call itx(4.,5.,'[a]')"""
    )
    assert_allclose(ends(page.lines("#ff0000")[0]), (3, 3, 5, 5))
    assert page.markers[0].get_marker() == "^"
    assert_allclose(page.texts["α"].get_position(), (6, 7))


def test_the_example_shows_its_fit(drawn):
    page = drawn(f"exec {ROOT / 'commands' / 'figure.kumac'}")
    assert "3.0963" in "".join(page.words)
    assert page.markers


@pytest.mark.parametrize(
    "commands",
    [
        "1d 3 empty 1 0 1; opt logy; opt logx; h/plot 3; h/plot 3 e3; h/plot 3 c; h/plot 3 b",
        "2d 3 empty 1 0 1 1 0 1; h/plot 3; h/plot 3 colzboxtextarr; contour 3; lego 3; surf 3",
        "null 1 1 5 5; arrow 1 1 1 1; axis 1 1 1 1 0 0 0; arc 0 0 0; helix 1 1 1 1; graph 0 c c",
        "null 0 1 0 1; line 0 0 1e38 -1e38; itx 1e30 0 far; text 0 0 big 1e8; pie 0 0 1 1 0",
        "zone 20 20; h/plot 1; set *siz 1e-9; opt stat; h/plot 1; lego 2 90 0; fun/draw x=9",
    ],
)
def test_degenerate_drawings_are_written(printed, folder, commands):
    printed(FOUR + PLANE + "zone 3 2\n" + commands, "--plots", "p.svg")
    assert "</svg>" in (folder / "p.svg").read_text()


def test_the_texts_of_an_ntuple_name_their_bins(drawn):
    with HbookFile(HBOOK / "columnwise.hbook") as file:
        names = sorted(set(file.read(50)["Tag"][:3]))
    words = drawn(f"h/file 1 '{HBOOK}/columnwise.hbook'; nt/plot 50.tag ! 3").words
    assert [word for word in words if word in names] == names
