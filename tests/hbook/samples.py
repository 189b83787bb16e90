"""The recorded sample files, and a small writer for the layouts that none of them has."""

from dataclasses import dataclass, field

import numpy as np

from tests.support import ROOT

SAMPLES = ROOT / "tests" / "data" / "hbook"
NAMES = sorted(path.stem for path in SAMPLES.glob("*.hbook"))
BASE_ADDRESS = 5000
HIDDEN = 8


def sample(name):
    return SAMPLES / f"{name}.hbook"


@dataclass
class Bank:
    """Data are ints, floats, or bytes for text. Link 0 is "next"."""

    data: list
    links: dict = field(default_factory=dict)
    link_count: int = 0
    status: int = 0


def as_words(data, order):
    def encoded(item):
        if isinstance(item, bytes):
            return item + b" " * (-len(item) % 4)
        if isinstance(item, float):
            return np.array(item, order + "f4").tobytes()
        return np.array(item % 2**32, order + "u4").tobytes()

    return np.frombuffer(b"".join(map(encoded, data)), order + "u4").tolist()


def object_words(head, order, with_table):
    body = []

    def place(bank, origin):
        links, data = max([bank.link_count, *bank.links]), as_words(bank.data, order)
        at = len(body) + 1 + links
        body.extend([links + 12, *[0] * links, 0, 0, origin, 0, 0])
        body.extend([links, links, len(data), bank.status, *data])
        for number, below in bank.links.items():
            body[at - number] = place(below, BASE_ADDRESS + at - number)
        return BASE_ADDRESS + at

    address = place(head, 0)
    table = [BASE_ADDRESS, BASE_ADDRESS + len(body)] if with_table else []
    return [len(table), len(body), address, *table, *body]


def write_file(path, objects, order=">", length=1024, with_table=True):
    """One directory of (key, flags, head bank), each object starting a record of its own."""
    key_words = len(objects[0][0])
    directory = [0] * (length + 1)  # counted from 1
    directory[24:28] = 33, 35, 37, 37
    directory[30:37] = length, len(objects), key_words, 1, 2, 0, length
    stored = []
    for index, (key, flags, head) in enumerate(objects):
        words, record = object_words(head, order, with_table), 3 + len(stored) // length
        stored += words + [0] * (-len(words) % length)
        entry, listed = length - 3 - 4 * index, 37 + index * (key_words + 1)
        directory[listed : listed + key_words + 1] = entry, *key
        cycle = (record + 1) << 16, flags, record << 16 | 1, 1 << 20 | len(words)
        directory[entry : entry + 4] = cycle
    words = np.array([0] * length + directory[1:] + stored) % 2**32
    path.write_bytes(words.astype(order + "u4").tobytes())
    return path


def histogram(cells, **contents_links):
    """A 1-D histogram from 0 to 1; name the links of its contents as ``link1=...``."""
    links = {int(name[-1]): bank for name, bank in contents_links.items()}
    contents = Bank([32, 7, *[0] * 6, *map(float, cells)], links)
    return Bank([1, 0, len(cells) - 2, 0.0, 1.0, 0, 0, 0, 0, b"made up"], {1: contents})


def variable(code, size, bits, number, blocks=1, rank=0, counter=False, span=0, dimensions=0):
    """The description of a column, whose name is word ``number`` of the pool."""
    form = bits | size << 7 | code << 13 | rank << 17 | counter << 27
    return [form, 1, number, span, blocks, number, 0, 0, 0, 0, dimensions, 0]


def column_wise(rows, variables, integers=(), in_memory=False):
    """A head bank with columns named A, B, C, ..."""
    described = Bank([word for words in variables for word in words])
    group = Bank([0, len(variables), 0, 0, 0, 0, 0, b"GROUP"], {1: described})
    names = Bank([bytes([letter]) for letter in b"ABCDEF"])
    data = [8, len(variables), rows, -9 if in_memory else 9, 0, 0, 0, 1, 10, b"cwn"]
    return Bank(data, {1: group, 2: names, 3: Bank(list(integers))}, link_count=6)
