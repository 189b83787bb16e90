"""What chooses the rows of ntuples: cuts, masks and chains."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from minuit_shell.errors import InputError
from minuit_shell.files import write_atomically
from minuit_shell.hbook.store import MEMORY
from minuit_shell.language.text import read_file
from minuit_shell.paw.kuip.arguments import Rest, command
from minuit_shell.paw.kuip.system_functions import system_function
from minuit_shell.paw.kuip.words import QUOTED, split_words, unquote, unquote_outside, with_blanks
from minuit_shell.paw.ntuples.chains import Chain, chains_of
from minuit_shell.paw.ntuples.cuts import (
    Cuts,
    cut_file_lines,
    cut_number,
    is_cut_file,
    read_cut_file,
)
from minuit_shell.paw.ntuples.masks import Mask, Masks

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw

_CUT_OPTION = re.compile(
    rf"-?([PGDRW])(?:\s+(?![-+*<>=#^&|]|!=|/\s|\.[a-z]+\.)({QUOTED}|\S+).*)?", re.IGNORECASE
)
_NO_MOUSE = (
    "a cut cannot be drawn with the mouse here; write it as a formula, or read its corners from "
    "a file with CUTS $n R file"
)


@command("NTUPLE/CUTS")
def cuts(paw: Paw, name: str, expression: Rest = "P") -> None:
    """Define the cut $n. P prints it, - removes, W file writes and R file reads; $0 is all."""
    number, text, known = cut_number(name), unquote_outside(expression).strip(), paw.part(Cuts)
    option = _CUT_OPTION.fullmatch(text)
    letter, file = (option[1].upper(), unquote(option[2] or "")) if option else ("", "")
    if text == "-":
        for doomed in [number] if number else list(known):
            known.pop(doomed, None)
    elif letter == "P" or not text:
        paw.paper.write_all(f"${n:<2} =  {cut}" for n, cut in known.chosen(number).items())
    elif letter == "W" and file:
        path, lines = paw.folders.destination(file), cut_file_lines(known.chosen(number))
        write_atomically(path, "\n".join([*lines, ""]), updates=is_cut_file(path))
    elif letter == "R" and file:
        path = paw.find_file(file)
        found = read_cut_file(read_file(path), path)
        if number and number not in found:
            raise InputError(f"{path} has no cut ${number}")
        known.update({number: found[number]} if number else found)
    elif letter == "D":
        paw.note("graphical cuts are not drawn")
    elif letter:
        raise InputError(_NO_MOUSE if letter == "G" else f"option {letter} needs a file's name")
    elif not number:
        raise InputError("$0 stands for all cuts, and cannot be defined")
    else:
        known[number] = text


@command("NTUPLE/GCUT")
def graphical_cut(paw: Paw) -> None:
    """Needs a mouse. Write the cut as a formula, or read its corners with CUTS $n R file."""
    raise InputError(_NO_MOUSE)


@system_function("CUT")
def cut_text(paw: Paw, name: str) -> str:
    return str(paw.part(Cuts).get(cut_number(name.strip()), ""))


@system_function("CUTEXPAND")
def expanded_cuts(paw: Paw, text: str) -> str:
    return paw.part(Cuts).expanded(text)


@command("NTUPLE/MASK/FILE")
def open_mask(paw: Paw, file: str, option: str = "R") -> None:
    """Open the mask name.mask: R to read it, U to change it, N for a new one."""
    letter = option.strip().upper() or "R"
    if letter not in ("R", "U", "N"):
        raise InputError(f"a mask is opened with the option R, U or N, not {option[:40]}")
    path = paw.folders.destination(file) if letter == "N" else paw.find_file(file)
    mask = Mask(file, os.path.abspath(path), is_writable=letter != "R")
    if letter == "N" or (letter == "U" and not os.path.exists(path)):
        mask.save(updates=file.lower().endswith(".mask"))
    else:
        mask.load()
    paw.part(Masks)[mask.name] = mask


@command("NTUPLE/MASK/CLOSE")
def close_mask(paw: Paw, name: str) -> None:
    """Close a mask. Its file has all that was recorded."""
    del paw.part(Masks)[_mask(paw, name).name]


@command("NTUPLE/MASK/LIST")
def list_masks(paw: Paw, name: str = "") -> None:
    """Print the bits in use, of one mask or of all."""
    for mask in [_mask(paw, name)] if name.strip() else paw.part(Masks).values():
        paw.paper.write_all(mask.listing())


@command("NTUPLE/MASK/RESET")
def reset_mask(paw: Paw, name: str, bit: int) -> None:
    """Clear one bit of a mask."""
    _mask(paw, name).reset(bit)


def _mask(paw: Paw, name: str) -> Mask:
    return paw.part(Masks)[name.strip().upper().removesuffix(".MASK")]


@command("NTUPLE/CHAIN")
def chain(paw: Paw, name: str = "", entries: Rest = "") -> None:
    """Add files, units or chains to //name. -member and -name remove; -P sets a folder."""
    known, words = chains_of(paw), [unquote(word) for word in split_words(with_blanks(entries))]
    bare = name.strip().removeprefix("-").removeprefix("//").removesuffix(">")
    if name.startswith("-"):
        for top in known.keys() & {bare.upper()} if bare else known:
            paw.store.unmount(top)
    elif words:
        _change_chain(known.get(bare.upper()) or _new_chain(paw, bare), words)
    elif bare and bare.upper() not in known:
        raise InputError(f"there is no chain {bare[:80]}")
    else:
        names = known[bare.upper()].members if bare else [each.name for each in known.values()]
        paw.paper.write_all(["", "  " + " ".join(f"{each:10}" for each in names).rstrip()])


def _new_chain(paw: Paw, name: str) -> Chain:
    if not re.fullmatch(r"[^/\\\s]+", name) or name.upper() in (MEMORY, *paw.store.files):
        raise InputError(f"'{name[:80]}' cannot be the name of a chain")
    made = Chain(name)
    paw.store.mount(name.upper(), made)
    return made


def _change_chain(chain: Chain, entries: list[str]) -> None:
    words = iter(entries)
    for word in words:
        if word.upper() == "-P":
            chain.folder = next(words, "")
        elif not word.startswith("-"):
            chain.members.append(word)
        elif alike := [m for m in chain.members if m.upper() == word[1:].upper()]:
            chain.members.remove(word[1:] if word[1:] in alike else alike[0])
        else:
            raise InputError(f"the chain {chain.name} has no member {word[1:81]}")
