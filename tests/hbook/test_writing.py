"""Writing files: against the banks that the original wrote, and by reading back."""

import errno
import os
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from minuit_shell import InputError
from minuit_shell.hbook import (
    Axis,
    HbookFile,
    Histogram1D,
    Histogram2D,
    Ntuple,
    Profile,
    ProfileErrors,
    StoredFit,
    dump,
)
from minuit_shell.hbook.booked_ntuples import ColumnWiseNtuple, RowWiseNtuple
from minuit_shell.hbook.variables import memory_layout
from minuit_shell.hbook.writing.merging import merge
from minuit_shell.hbook.writing.ntuples import encode_ntuple
from minuit_shell.hbook.writing.output import OutputFile
from tests.hbook.samples import NAMES, histogram, sample, write_file

DECLARATIONS = [
    *("E:R", "T:R*8", "K:I", "BIG:I*8", "U:U", "OK:L", "TAG:C*4", "NAME:C*20", "V(2,3):R"),
    *("F[-1.,2.]:R:11", "Q[-3,3]:I:3", "B:U:5", "N[0,5]:I,P(N):R*8,H(2,N):I,W(N)[0,99]:U:7"),
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return str(tmp_path_factory.mktemp("writing") / "out.hbook")


def random_axis(random, unequal=False):
    bins = int(random.integers(1, 40))
    if unequal:
        return Axis.from_edges(np.linspace(-2, 2, bins + 1) ** 3)
    return Axis(bins, random.uniform(-3, -1), random.uniform(1, 3))


def random_histogram(random):
    def chance():
        return random.random() < 0.5

    title, bits = "Größe p?T!"[: random.integers(6)], int(random.choice([32, 32, 3, 10, 16]))
    kind, axis = random.integers(3), random_axis(random, chance())
    if kind == 0:
        made = Histogram2D(title, random_axis(random), random_axis(random), bits)
        for letter in "XY":
            if chance():
                made.book_projection(letter)
                made.keep_projection_errors(letter)
            if chance():
                made.book_slices(letter, 3)
            for _ in range(random.integers(3)):
                made.book_band(letter, *np.sort(random.normal(size=2)))
    else:
        mode = ProfileErrors(random.integers(3))
        made = Histogram1D(title, axis, bits) if kind == 1 else Profile(title, axis, -1, 2, mode)
        if chance():
            made.keep_statistics()
        if chance():
            results = ((1.5, -2 / 3), (0.1, 0.2), 7, 1.25) if chance() else ()
            made.fit = StoredFit(1, axis.centres, *results)
    if chance():
        made.keep_errors()
    made.enter(*random.normal(size=(2, 200)), random.uniform(-1, 3, 200))
    return made


def random_ntuple(random):
    rows = int(random.choice([0, 1, 504, 1008, random.integers(3000)]))
    if random.random() < 0.4:
        made = RowWiseNtuple("by rows", ["x", "Momentum", "z"][: random.integers(1, 4)])
        made.append(random.normal(size=(rows, len(made.columns))))
        return made
    made, variables = ColumnWiseNtuple("by columns"), []
    for declaration in random.permutation(DECLARATIONS)[: random.integers(1, 7)]:
        variables += made.declare(random.choice(["EVENT", "TRACKS"]), declaration)
    table = np.zeros(rows, memory_layout(variables))
    for variable in variables:
        field = table[variable.name]
        low, high = variable.format.span or (-50 * (variable.format.type.value in "RI"), 50)
        field[...] = random.uniform(low, high, field.shape).astype(field.dtype)
    made.append({variable.name: table[variable.name] for variable in variables})
    return made


def facts(thing):
    """All that an object holds, as plain data."""
    if isinstance(thing, Ntuple):
        columns = [(c.name, c.block, c.flat().tolist()) for c in thing.columns]
        return [thing.title, thing.layout, thing.rows, columns]
    if isinstance(thing, np.ndarray):
        return thing.tolist()
    if isinstance(thing, list | tuple):
        return [facts(item) for item in thing]
    if isinstance(thing, dict):
        return {key: facts(item) for key, item in thing.items()}
    is_ours = hasattr(thing, "__dict__") and not isinstance(thing, ProfileErrors)
    return facts(vars(thing)) if is_ours else thing


@settings(max_examples=30)
@given(st.integers(0, 2**32), st.sampled_from([0, 256, 4096]))
def test_random_histograms_and_ntuples_are_read_back_whole(path, seed, record_words):
    random, written = np.random.default_rng(seed), {}
    with OutputFile.create(path, record_words=record_words) as file, file.changing():
        for directory in ("/A", "/A/SIXTEEN_LETTERS!", "/B"):
            file.make_directory(directory)
        for identifier in random.integers(-99, 2**31, 6).tolist():
            stored = (random_histogram if random.random() < 0.6 else random_ntuple)(random)
            directory = str(random.choice(file.directories))
            written[identifier, directory] = stored
            file.write(identifier, stored, directory)
    with HbookFile(path) as file:
        assert sum(len(file.identifiers(d)) for d in file.directories) == len(written)
        for where, stored in written.items():
            assert facts(file.read(*where)) == facts(stored)


def banks_of(words):
    """Each bank's descriptor, counts, status and data, and which links are null, in any order."""
    body, banks = words[3 + int(words[0]) :].tolist(), []
    while body:
        at = (body[0] & 0xFFFF) - 11
        links, owning, size, status = body[at + 5 : at + 9]
        used = [link != 0 for link in body[at - links : at]]
        banks.append((body[: at - links], used, owning, status, body[at + 9 : at + 9 + size]))
        body = body[at + 9 + size :]
    return sorted(banks)


@pytest.mark.parametrize("name", ["hist1d", "hist2d"])
def test_a_histogram_gets_the_very_banks_that_the_original_wrote(path, name):
    with HbookFile(sample(name)) as original, OutputFile.create(path) as copy:
        for identifier in original.identifiers():
            copy.write(identifier, original.read(identifier))
            theirs, ours = (file._cycle(identifier, "/", None).read() for file in (original, copy))
            assert banks_of(ours.raw) == banks_of(theirs.raw), identifier


def test_a_column_gets_the_very_blocks_that_the_original_wrote(monkeypatch):
    monkeypatch.setattr("minuit_shell.hbook.writing.ntuples.USUAL_RECORD", 0)
    with HbookFile(sample("columnwise")) as file:
        ours = encode_ntuple(50, file.read(50), 256 + 15).blocks
        theirs = {key: block.read().raw for (_, key), block in file._directory("/").blocks.items()}
    assert ours.keys() == theirs.keys()
    for key, words in ours.items():
        used = np.flatnonzero(words)[-1] + 1  # the original leaves stale words after the last row
        assert_array_equal(words[10:used], theirs[key][10:used])


@pytest.mark.parametrize("name", NAMES)
def test_a_file_of_any_kind_keeps_its_objects_when_one_is_added(path, name):
    shutil.copyfile(sample(name), path)
    with OutputFile.update(path) as file:
        file.write(777, Histogram1D("added", Axis(2, 0, 1)))
    objects = dump(path)["objects"]
    assert [found for found in objects if found["id"] != 777] == dump(sample(name))["objects"]
    assert [found["title"] for found in objects if found["id"] == 777] == ["added"]


def test_what_is_too_large_for_one_bank_or_a_short_entry_is_written_all_the_same(path):
    plane = Histogram2D("fine", Axis(1100, 0, 1), Axis(1000, 0, 1))
    plane.fill(0.5, 0.25, 3)
    table = RowWiseNtuple("long", ["a", "b", "c"])
    table.append(np.arange(300_000))
    with OutputFile.create(path) as file:
        file.write(1, plane)
        file.write(2, table)
    with HbookFile(path) as file:
        assert_array_equal(file.read(1).cells, plane.cells)
        assert_array_equal(file.read(2)["c"], table["c"])


def test_an_ntuple_can_be_written_over_itself(path):
    shutil.copyfile(sample("columnwise"), path)
    with OutputFile.update(path) as file:
        ntuple = file.read(50)
        before = facts(ntuple)
        assert file.write(50, ntuple) == 3
        assert facts(ntuple) == facts(file.read(50)) == before


def test_a_full_disk_leaves_the_file_as_it_was(path, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    shutil.copyfile(sample("analysis"), path)
    monkeypatch.setattr(os, "fsync", fail)
    with OutputFile.update(path) as file:
        with pytest.raises(InputError, match=r"cannot write .*out\.hbook: No space left"):
            file.delete(10)
        assert 10 in file.identifiers()
    assert dump(path)["objects"] == dump(sample("analysis"))["objects"]
    assert os.listdir(os.path.dirname(path)) == ["out.hbook"]


def test_a_file_with_other_programs_data_is_not_changed(tmp_path):
    line = histogram([0, 1, 0])
    mixed = write_file(tmp_path / "mixed.hbook", [((1, 0), 0, line), ((2, 0), 3, line)])
    with OutputFile.update(str(mixed)) as file, pytest.raises(InputError, match="holds more than"):
        file.delete(1)


def test_merging_adds_histograms_with_their_projections_and_appends_ntuples(path):
    merge(path, [str(sample(name)) for name in ("hist2d", "columnwise", "columnwise", "hist2d")])
    with HbookFile(path) as merged, HbookFile(sample("hist2d")) as single:
        assert_array_equal(merged.read(32).squares, 2 * single.read(32).squares)
        band, half = (file.read(35).projection("BANY") for file in (merged, single))
        assert_array_equal(band.cells, 2 * half.cells)
        run = merged.read(50)["Run"]
    assert_array_equal(run[:700], run[700:])


def test_a_merge_that_fails_leaves_its_target_alone(path):
    shutil.copyfile(sample("rowwise"), path)
    with pytest.raises(InputError, match=r"10 in / of .*analysis\.hbook is not booked like"):
        merge(path, [str(sample("hist1d")), str(sample("analysis"))])
    assert dump(path)["objects"] == dump(sample("rowwise"))["objects"]
