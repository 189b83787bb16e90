"""Booking and filling histograms in memory."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import InputError
from minuit_shell.hbook import (
    Axis,
    Histogram1D,
    Histogram2D,
    Profile,
    ProfileErrors,
    StoredFit,
    bits_for,
)


def four_bins(**options):
    return Histogram1D("four", Axis(4, 0, 4), **options)


def test_a_bin_owns_its_low_edge_and_the_rest_flows_over():
    histogram = four_bins()
    histogram.fill([-0.1, 0, 1, 3.99, 4, math.inf, math.nan, 1e300])
    assert histogram.cells.tolist() == [1, 1, 1, 0, 1, 4]
    assert (histogram.underflow, histogram.overflow, histogram.entries) == (1, 4, 8)


def test_bins_are_found_in_single_precision():
    assert Axis(10, 0, 1).cell_of(0.7 - 1e-12) == 8


def test_weights_are_summed_in_single_precision_and_in_order():
    histogram = four_bins()
    histogram.fill(0.5, [2**24, 1, 1])
    assert histogram.contents[0] == 2**24


def test_unequal_bins_count_as_equal_for_the_mean():
    histogram = Histogram1D("", Axis.from_edges([0, 1, 10]))
    histogram.fill([-1, 1, 2, 10])
    assert histogram.cells.tolist() == [1, 0, 2, 1]
    assert histogram.axis.centres.tolist() == [0.5, 5.5]
    assert histogram.mean == 7.5


def test_errors_are_roots_of_the_contents_unless_they_are_kept():
    plain, weighted = four_bins(), four_bins()
    weighted.keep_errors()
    for histogram in plain, weighted:
        histogram.fill([0.5, 0.5, 1.5, 9], [3, -4, 4, 1])
    assert plain.errors.tolist() == [1, 2, 0, 0]
    assert weighted.errors.tolist() == [5, 4, 0, 0]


def test_later_fills_add_to_the_squares_of_errors_that_were_put():
    histogram = four_bins()
    histogram.put_errors([3, 1, 1, 1])
    histogram.fill([0.5] * 16)
    assert histogram.errors.tolist() == [5, 1, 1, 1]


@pytest.mark.parametrize(
    ("contents", "entries"), [([1, 2, 3, 4], 10), ([1, 2, 3, 4.5], 4), ([9, 9, 9, -1], 4)]
)
def test_putting_contents_clears_the_flow_and_sets_the_entries(contents, entries):
    histogram = four_bins()
    histogram.fill([-1, 9])
    histogram.put_contents(contents)
    assert histogram.cells.tolist() == [0, *contents, 0]
    assert histogram.entries == entries


def test_a_packed_bin_sticks_at_its_largest_value():
    histogram = four_bins(bits=bits_for(7))
    histogram.fill([0.5] * 20 + [1.5] * 3)
    assert histogram.contents.tolist() == [7, 3, 0, 0]
    assert [bits_for(top) for top in (0, 1, 100, 1000, 65535, 65536)] == [32, 1, 7, 10, 16, 32]


def test_running_statistics_use_the_entries_inside_the_axis():
    histogram = four_bins()
    histogram.keep_statistics()
    histogram.fill([0.25, 1.75, 100], [1, -1, 1])
    assert (histogram.mean, histogram.rms) == (1, 0.75)
    assert (histogram.moments().rms, histogram.moments(2, 4).mean) == (0.5, 1.5)
    histogram.put_contents([0, 0, 5, 0])
    assert histogram.mean == 2.5


def test_a_copy_keeps_what_the_original_loses_on_reset():
    histogram = four_bins()
    histogram.keep_errors()
    histogram.fill(1.5, 2)
    histogram.fit = StoredFit(2, np.float32([7, 8]))
    copied = histogram.copy()
    histogram.reset()
    assert (copied.errors[1], copied.fitted_curve.tolist()) == (2, [0, 7, 8, 0])
    assert (histogram.entries, histogram.mean, histogram.fit) == (0, 0, None)
    assert not histogram.errors.any()


def test_a_plane_is_indexed_by_x_first_and_put_with_x_fastest():
    histogram = Histogram2D("", Axis(3, 0, 3), Axis(2, 0, 2))
    histogram.put_contents([1, 2, 3, 4, 5, 6])
    histogram.put_errors(np.zeros((3, 2)))
    histogram.fill([2.5, -1], [0.5, 5], 10)
    assert histogram.contents.tolist() == [[1, 4], [2, 5], [13, 6]]
    assert (histogram.errors[2, 0], histogram.cells[0, -1]) == (10, 10)


@pytest.mark.parametrize(
    ("mode", "errors"),
    [
        (ProfileErrors.MEAN, [0.5**0.5, 2, 0]),
        (ProfileErrors.SPREAD, [1, 2, 0]),
        (ProfileErrors.INTEGER, [0.5**0.5, 12**-0.5, 0]),
    ],
)
def test_a_profile_holds_the_mean_of_the_y_in_its_range(mode, errors):
    profile = Profile("", Axis(3, 0, 3), 0, 10, mode)
    profile.fill([0.5, 0.5, 0.5, 1.5, 7], [1, 3, 11, 4, 1])
    assert profile.contents.tolist() == [2, 4, 0]
    assert_allclose(profile.errors, errors, rtol=1e-7)
    assert profile.overflow == 0


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Axis(0, 0, 1), "not 0"),
        (lambda: Axis(10**12, 0, 1), "from 1 to 20,000,000 bins"),
        (lambda: Axis(5, 1, 1), "cannot run from 1 to 1"),
        (lambda: Axis(5, 0, math.nan), "cannot run"),
        (lambda: Axis(5, -3e38, 3e38), "cannot run"),
        (lambda: Axis.from_edges([0, 2, 1]), "each above the one before"),
        (lambda: Histogram2D("", Axis(10**6, 0, 1), Axis(10**6, 0, 1)), "too many"),
        (lambda: four_bins(bits=20), "not 20"),
        (lambda: four_bins().put_contents([1, 2]), "do not fit"),
        (lambda: four_bins().fill([1, 2], [1, 2, 3]), "2 and 3 numbers"),
        (lambda: Profile("", Axis(1, 0, 1)).put_contents([1]), "cannot be put"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
