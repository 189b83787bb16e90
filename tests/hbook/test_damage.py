"""A cut-off or damaged file gets a clear error, and nothing worse."""

import json
import os
import tracemalloc
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from minuit_shell import InputError
from minuit_shell.hbook import HbookFile, dump
from tests.hbook.samples import BASE_ADDRESS, NAMES, Bank, histogram, sample, write_file

RECORD = 1024
HOSTILE_WORDS = st.sampled_from([0, 1, 2, 3, 0xFFFF, 10**7, 2**31 - 1, 2**31, 2**32 - 1])


@pytest.fixture(scope="module")
def broken(tmp_path_factory):
    return tmp_path_factory.mktemp("damage") / "broken.hbook"


def words_of(name):
    return np.fromfile(sample(name), "<u4" if name == "littleendian" else ">u4")


@cache
def intact(name):
    return dump(sample(name))["objects"]


def objects_or_none(path, content):
    """The objects, or None after an error that names the file. Anything else fails the test."""
    path.write_bytes(content)
    try:
        document = dump(path)
    except InputError as error:
        message = str(error)
    else:
        json.dumps(document, allow_nan=False)
        return document["objects"]
    assert message.startswith(str(path))
    assert "record" in message
    return None


@given(st.sampled_from(NAMES), st.integers(0, 2**32))
def test_a_cut_file_is_refused_unless_it_lost_only_padding(broken, name, seed):
    content = sample(name).read_bytes()
    assert objects_or_none(broken, content[: seed % len(content)]) in (None, intact(name))


@settings(max_examples=200)
@given(st.sampled_from(NAMES), st.integers(0, 2**32), st.lists(HOSTILE_WORDS, min_size=1))
def test_overwritten_words_give_a_clear_error_or_a_sound_dump(broken, name, seed, values):
    words = words_of(name)
    # Small numbers are lengths, positions and addresses: the words that steer the reader.
    steering = np.flatnonzero((words > 0) & (words < 2**23))
    words[np.random.default_rng(seed).choice(steering, len(values))] = values
    objects = objects_or_none(broken, words.tobytes())
    assert objects is None or len(objects) <= len(intact(name)) + len(values)


@settings(max_examples=100)
@given(st.sampled_from(["analysis", "hist1d", "hist2d", "rowwise"]), st.integers(0, 2**32))
def test_a_flipped_bit_among_the_objects_never_spreads_to_a_second_one(broken, name, seed):
    words, random = words_of(name), np.random.default_rng(seed)
    first_object = 2 * 4096 if name == "hist2d" else 3 * RECORD
    words[first_object + random.choice(np.flatnonzero(words[first_object:]))] ^= np.uint32(
        1 << int(random.integers(32))
    )
    objects = objects_or_none(broken, words.tobytes()) or intact(name)
    assert sum(found not in intact(name) for found in objects) <= 1


@given(st.binary(), st.integers(1, 300))
def test_arbitrary_bytes_are_no_hbook_file(broken, content, repeats):
    assert objects_or_none(broken, content * repeats) is None


@given(st.sampled_from(NAMES), st.integers(0, 2**32))
def test_arbitrary_bytes_behind_a_valid_start_are_refused(broken, name, seed):
    content, start = sample(name).read_bytes(), 3 * 4 * RECORD
    noise = np.random.default_rng(seed).bytes(len(content) - start)
    assert objects_or_none(broken, content[:start] + noise) is None


def test_what_lies_before_the_cut_can_still_be_read(broken):
    broken.write_bytes(sample("hist1d").read_bytes()[: 5 * 4 * RECORD])
    with HbookFile(broken) as file:
        assert file.read(1).entries == 1200
        with pytest.raises(InputError, match=r"object 24;1 in / \(record \d\) runs on .* cut off"):
            file.read(24)


def test_a_dump_gives_the_sound_objects_and_names_the_others(broken, cli):
    broken.write_bytes(sample("analysis").read_bytes()[: 4 * 4 * RECORD])
    outcome = cli("--dump", str(broken))
    document = json.loads(outcome.stdout)
    assert document["objects"] == [found for found in intact("analysis") if found["id"] < 100]
    assert outcome.status == 1
    assert "directory /CALIB (record 5) runs on" in document["damaged"][0] in outcome.stderr


def test_a_file_that_shrinks_while_open_is_noticed(broken):
    broken.write_bytes(sample("columnwise").read_bytes())
    with HbookFile(broken) as file:
        ntuple = file.read(50)
        os.truncate(broken, 4 * RECORD)
        with pytest.raises(InputError, match="cut off"):
            ntuple["Hit"]


# Words of the file that the next test writes, counted from 0.
DIRECTORY = RECORD - 1
FIRST_CYCLE, SECOND_CYCLE = DIRECTORY + RECORD - 3, DIRECTORY + RECORD - 7
OBJECT = 2 * RECORD
HEAD = OBJECT + 7
CONTENTS = HEAD + 21


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({DIRECTORY + 31: 2**30}, r"directory / \(record 2\) is damaged: it refers to words"),
        ({DIRECTORY + 41: 1}, "lists identifier 1 twice"),
        (
            {DIRECTORY + 23: 1, DIRECTORY + 26: 99, DIRECTORY + 99: 1, DIRECTORY + 104: 2},
            "record 2 is used twice",
        ),
        ({FIRST_CYCLE: RECORD - 3}, "the cycles of 1 are tangled"),
        ({FIRST_CYCLE + 2: 1}, "it refers to record 0"),
        ({SECOND_CYCLE + 2: 3 << 16 | 1}, "shares its words with something else"),
        ({OBJECT + 1: 2**30}, r"object 1;1 in / \(record 3\) is damaged: its length"),
        ({OBJECT + 2: 7}, "it has no head bank"),
        ({HEAD + 7: 2**30}, "has no valid size"),
        ({HEAD + 9: 0}, "neither a histogram nor an ntuple"),
        ({HEAD + 11: 19_000_000}, "it has 4 words for 19000002 cells"),
        ({HEAD + 11: 1}, "it has 4 words for 3 cells"),
        ({HEAD + 13: 0}, "an axis cannot run from 0 to 0"),
        ({CONTENTS + 9: 0}, "its bins have 0 bits"),
        ({CONTENTS: 0}, "leads astray"),  # else the stored errors would be lost unnoticed
        ({CONTENTS: BASE_ADDRESS + 2}, "leads astray"),
    ],
)
def test_damage_is_named_and_costs_no_memory(broken, changes, cause):
    weighted = histogram([0, 1, 2, 0], link0=Bank([3.0, 4.0]))
    words = np.fromfile(write_file(broken, [((1, 0), 0, weighted), ((2, 0), 0, weighted)]), ">u4")
    words[list(changes)] = list(changes.values())
    words.tofile(broken)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            dump(broken)
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("make", "cause"),
    [(str, "No such file"), (os.mkdir, "not a regular file"), (os.mkfifo, "not a regular file")],
)
def test_what_is_no_file_is_refused_without_waiting(tmp_path, make, cause):
    make(tmp_path / "run.hbook")
    with pytest.raises(InputError, match=rf"cannot read .*run\.hbook: .*{cause}"):
        HbookFile(tmp_path / "run.hbook")
