"""Reading files: against HBOOK's own reading, and as a user of the module does it."""

import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minuit_shell import InputError
from minuit_shell.hbook import HbookFile, Kind, dump
from tests.hbook.samples import NAMES, Bank, histogram, sample, write_file


def read(name, *where):
    with HbookFile(sample(name)) as file:
        return file.read(*where)


@pytest.mark.parametrize("name", NAMES)
def test_a_dump_has_every_digit_that_hbook_returned(name):
    recorded = json.loads(sample(name).with_suffix(".json").read_text())
    for stored in recorded["objects"]:
        for key in {"mean", "rms"} & set(stored):
            # HBOOK sums these in single precision, which is good to about 1e-4.
            stored[key] = pytest.approx(stored[key], rel=1e-4)
    assert json.loads(json.dumps(dump(sample(name)))) == recorded


def test_directories_and_cycles_are_listed_and_chosen():
    with HbookFile(sample("directories")) as file:
        assert file.directories[-1] == "/BARREL/LAYER_1"
        assert (file.identifiers(), file.identifiers("empty")) == ([100, 101, 102], [])
        assert file.cycles(100) == [3, 2, 1]
        assert file.read(100).entries == file.read(100, cycle=3).entries
        assert file.read(100).entries != file.read(100, cycle=1).entries
        assert file.heading(7, "barrel/layer_1/").kind is Kind.HISTOGRAM_1D


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ((5,), "has no object 5 in /"),
        ((100, "/BARELL"), "has no directory /BARELL; did you mean /BARREL"),
        ((101, "/", 1), "has no cycle 1 of object 101, only 2"),
    ],
)
def test_what_a_file_lacks_is_named(where, cause):
    with pytest.raises(InputError, match=f"directories.hbook {cause}"):
        read("directories", *where)


def test_each_reading_gives_a_histogram_of_its_own_that_can_be_filled():
    with HbookFile(sample("hist1d")) as file:
        first, second = file.read(2), file.read(2)
    first.fill(0.1, 3)
    assert (first.contents - second.contents).sum() == pytest.approx(3, rel=1e-5)
    assert (first.variances() - second.variances()).sum() == pytest.approx(9, rel=1e-5)


def test_both_ways_of_storing_a_profile_fill_alike():
    plain, centred = read("hist1d", 20), read("hist1d", 24)
    for profile in plain, centred:
        profile.fill([0.1, 1.1], [4, 1])
    assert_allclose(centred.errors, plain.errors, rtol=1e-4)


def test_a_stored_curve_is_the_fitted_function_at_the_centres():
    fitted = read("hist1d", 13)
    height, mean, width = fitted.fit.values
    gaussian = height * np.exp(-0.5 * ((fitted.axis.centres - mean) / width) ** 2)
    assert_allclose(fitted.fitted_curve, gaussian, rtol=1e-5)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("length", [50, 128, 8191, 32768])
def test_record_length_and_byte_order_are_found(tmp_path, order, length):
    objects = [((-3, 0), 0, histogram(range(200)))]
    with HbookFile(write_file(tmp_path / "f", objects, order, length)) as file:
        assert file.record_words == length
        assert (file.read(-3).title, file.read(-3).contents.sum()) == ("made up", 198 * 199 / 2)


def test_arrays_of_other_programs_are_not_listed(tmp_path):
    objects = [((1, 0), 2, Bank([1, 2, 3])), ((2, 0), 0, histogram([0, 1, 0]))]
    assert [stored["id"] for stored in dump(write_file(tmp_path / "f", objects))["objects"]] == [2]


@pytest.mark.parametrize("results", [Bank([3, 99]), Bank([4, 99], status=16)])
def test_of_an_old_fit_or_a_smoothing_the_curve_alone_is_kept(tmp_path, results):
    stored = histogram([0] * 5, link1=Bank([2, 3, 5.0, 6.0], {1: results}))
    with HbookFile(write_file(tmp_path / "f", [((1, 0), 0, stored)])) as file:
        assert (file.read(1).fitted_curve.tolist(), file.read(1).fit.values) == ([0, 5, 6], ())


def test_a_dump_is_valid_json_even_if_a_bin_is_not_finite(tmp_path):
    objects = [((1, 0), 0, histogram([0, math.nan, math.inf, 0.1, 0]))]
    text = json.dumps(dump(write_file(tmp_path / "f", objects)), allow_nan=False)
    assert '"contents": [null, null, 0.1]' in text


@pytest.mark.parametrize(("name", "identifier"), [("hist1d", 1), ("hist1d", 5), ("hist2d", 32)])
def test_histograms_follow_the_plotting_protocol(name, identifier):
    stored = read(name, identifier)
    assert stored.kind == "COUNT"
    assert stored.values().shape == stored.counts().shape == tuple(map(len, stored.axes))
    assert_allclose(stored.variances(), stored.errors**2, rtol=1e-6)
    assert_allclose(stored.counts() * stored.variances(), stored.values() ** 2)
    assert np.array_equal(stored.values(flow=True), stored.cells)
    for axis in stored.axes:
        assert (axis.traits.circular, axis.traits.discrete) == (False, False)
        assert list(axis) == [axis[i] for i in range(len(axis))]
        assert axis[-1] == tuple(axis.edges[-2:])
    assert stored.axes == read(name, identifier).axes != read("hist1d", 11).axes


def test_a_profile_is_plotted_as_means_with_their_errors():
    profile = read("hist1d", 20)
    assert profile.kind == "MEAN"
    assert np.array_equal(profile.values(), profile.contents)
    assert_allclose(profile.variances(), profile.errors**2, rtol=1e-6)
    assert profile.counts(flow=True).sum() == profile.weights.sum()


def test_the_exchange_form_has_the_flow_cells_and_the_kind_of_axis():
    unequal, profile = read("hist1d", 5)._to_uhi_(), read("hist1d", 20)._to_uhi_()
    assert (unequal["axes"][0]["type"], unequal["storage"]["type"]) == ("variable", "weighted")
    assert (profile["axes"][0]["bins"], profile["storage"]["type"]) == (10, "mean")
    assert len(unequal["storage"]["variances"]) == len(unequal["axes"][0]["edges"]) + 1
