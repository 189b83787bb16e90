"""Ntuples as arrays."""

import numpy as np
import pytest

from minuit_shell import InputError
from minuit_shell.hbook import HbookFile, dump
from tests.hbook.samples import HIDDEN, Bank, column_wise, sample, variable, write_file

REAL, SIGNED, TEXT = 1, 2, 5


@pytest.fixture
def events():
    with HbookFile(sample("columnwise")) as file:
        yield file.read(50)


def columns_of(path):
    with HbookFile(path) as file:
        ntuple = file.read(1)
        return {name: [np.asarray(row).tolist() for row in ntuple[name]] for name in ntuple}


def block(number, column, *data):
    return (1, 10000 * number + column), HIDDEN, Bank([0, *data])


def test_columns_have_their_own_types_and_one_element_for_each_row(events):
    types = {name: events[name].dtype.str[1:] for name in ("Time", "Charge", "Good", "Frac", "Tag")}
    assert types == {"Time": "f8", "Charge": "i4", "Good": "b1", "Frac": "f4", "Tag": "U8"}
    assert {len(array) for array in dict(events).values()} == {events.rows}


def test_arrays_keep_the_order_of_their_fortran_indices(events):
    assert events["Vertex"].shape == (700, 3)
    assert [hits.shape for hits in events["Hit"]] == [(2, n) for n in events["Ntrack"]]
    assert events["Hit"][0][:, 0].tolist() == events.column("Hit").flat()[:2].tolist()


def test_a_name_is_found_in_any_case_or_else_guessed(events):
    assert "ENERGY" in events
    assert np.array_equal(events["energy"], events["Energy"])
    with pytest.raises(InputError, match="no column Enrgy; did you mean Energy"):
        events["Enrgy"]


def test_columns_are_read_on_demand_so_the_file_must_be_open():
    with HbookFile(sample("columnwise")) as file:
        ntuple = file.read(50)
    with pytest.raises(InputError, match=r"cannot read .*columnwise\.hbook: .*closed"):
        ntuple["Run"]


def test_changing_an_array_leaves_the_ntuple_alone():
    with HbookFile(sample("rowwise")) as file:
        ntuple = file.read(40)
        ntuple["mass"][:] = 0
        assert ntuple["mass"].min() > 2


def test_a_provisional_header_is_refused():
    with HbookFile(sample("rowwise")) as file, pytest.raises(InputError, match="newest cycle, 2"):
        file.read(40, cycle=1)


def test_row_wise_blocks_are_found_under_keys_of_one_word(tmp_path):
    data = [8, 2, 3, 4, 0, 1, 0, 0, 0, 12, 1, b"x       ", b"y       "]
    head = Bank(data, {1: Bank([5.0, 6.0, 9.0, 9.0])}, link_count=2)
    objects = [((10001,), HIDDEN, Bank([1.0, 2.0, 3.0, 4.0])), ((1,), 0, head)]
    assert columns_of(write_file(tmp_path / "f", objects)) == {"x": [1, 3, 5], "y": [2, 4, 6]}


@pytest.mark.parametrize("order", "<>")
def test_long_items_are_not_split_across_blocks(tmp_path, order):
    head = column_wise(2, [variable(REAL, 8, 64, 1, blocks=2), variable(TEXT, 12, 0, 2, blocks=2)])
    objects = [
        ((1, 0), 0, head),
        block(1, 1, 0x3FF00000, 1, -1),
        block(2, 1, 0x40000000, 0, -1),
        block(1, 2, b"twelve chars", b"pad"),
        block(2, 2, b"caf\xe9        ", b"pad"),
    ]
    found = columns_of(write_file(tmp_path / "f", objects, order))
    assert found == {"A": [1 + 2**-52, 2], "B": ["twelve chars", "café"]}


def test_a_last_block_that_nothing_went_into_may_be_missing(tmp_path):
    head = column_wise(2, [variable(SIGNED, 4, 32, 1, blocks=2)])
    path = write_file(tmp_path / "f", [((1, 0), 0, head), block(1, 1, -4, 5)])
    assert columns_of(path) == {"A": [-4, 5]}


def test_an_ntuple_kept_in_memory_chains_its_blocks(tmp_path):
    head = column_wise(3, [variable(SIGNED, 4, 32, 1, blocks=2)], in_memory=True)
    chain = ((1, 20001), HIDDEN, Bank([0, 1, 2], {0: Bank([0, 3, 0])}))
    assert columns_of(write_file(tmp_path / "f", [((1, 0), 0, head), chain])) == {"A": [1, 2, 3]}


def test_an_object_may_come_without_a_table_of_addresses(tmp_path):
    head = Bank([8, 1, 0, 4, 0, 0, 0, 1, 14, 12, 0, b"x       ", b"bare"], link_count=2)
    with HbookFile(write_file(tmp_path / "f", [((1, 0), 0, head)], with_table=False)) as file:
        assert (file.read(1).title, file.read(1)["x"].size) == ("bare", 0)


def counted(rows, running_totals, dimensions):
    counter = variable(SIGNED, 4, 32, 1, counter=True)
    array = variable(SIGNED, 4, 32, 2, rank=len(dimensions), dimensions=1)
    head = column_wise(rows, [counter, array], dimensions)
    return [((1, 0), 0, head), block(1, 1, *running_totals), block(1, 2, *range(8))]


@pytest.mark.parametrize(
    ("dimensions", "rows"),
    [([1], [[], [0, 1]]), ([-2, -2], [[[0, 2], [1, 3]], [[4, 6], [5, 7]]])],
)
def test_rows_may_be_empty_or_have_several_dimensions(tmp_path, dimensions, rows):
    assert columns_of(write_file(tmp_path / "f", counted(2, [0, 2], dimensions)))["B"] == rows


@pytest.mark.parametrize("dimensions", [[1], [-2, -3]])
def test_an_ntuple_without_rows_is_dumped(tmp_path, dimensions):
    (ntuple,) = dump(write_file(tmp_path / "f", counted(0, [], dimensions)))["objects"]
    assert [(column["count"], column["sum"]) for column in ntuple["columns"]] == [(0, 0)] * 2


@pytest.mark.parametrize(
    ("objects", "cause"),
    [
        (counted(2, [3, 1], [1]), "counter A is negative"),
        (counted(2, [1, 2**30], [1]), "column B has 8 of its 1073741824 items"),
        (counted(2**31 - 1, [1, 2], [1]), "column A has 2 of its 2147483647 items"),
        (counted(2, [0, 0], [-(2**30), -(2**30), 1]), "column B is absurdly long"),
        (counted(2, [1, 2], [13]), "a counter is missing"),
        (counted(2, [1, 2], [1])[:2], "its data block 10002 is missing"),
    ],
)
def test_lengths_that_the_data_do_not_bear_out_are_refused(tmp_path, objects, cause):
    with pytest.raises(InputError, match=rf"object 1;1 in / \(record 3\) is damaged: {cause}"):
        dump(write_file(tmp_path / "f", objects))
