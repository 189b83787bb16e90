"""PAW's switches for Greek letters, symbols, superscripts and subscripts."""

import re
from typing import NamedTuple

LONGEST_TEXT = 500  # characters that are drawn
OVERHEAD = 2  # the level of a bar above a tall letter

_LETTERS = "abcdefghijklmnopqrstuvwxyz"
_SMALL_GREEK = "αβηδεφγχιικλμνοπθρστυχωξψζ"
_GREEK = dict(zip(_LETTERS + _LETTERS.upper(), _SMALL_GREEK + _SMALL_GREEK.upper(), strict=True))
_SYMBOLS = dict(zip("ABEFGHIJKLMNOPQRSTUVXYZ5678", "±|!#>?∫:;<[]≥{}√♠♥♦♣×%∞→↑←↓", strict=True))
_STROKED_SYMBOLS = _SYMBOLS | dict(zip("DWoy01234", "$&≤∝●■▲▼★", strict=True))
_POSTSCRIPT_SYMBOLS = _SYMBOLS | dict(zip("CDWado", "∃∀≤≈∂∇", strict=True))
# Adobe's Symbol font, from octal 241 on.
_SYMBOL_CODES = "ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…|—↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊⟨®©™∑"
_LOW_LETTERS = "acegmnopqrsuvwxyzαγεηκμνπρστυχω"
_SYMBOL_FONT = -12
_LEVELS = {"^": 1, "?": -1, "!": 0}
_POSTSCRIPT_TOKEN = re.compile(r"@.|\\[0-3][0-7]{2}|.", re.DOTALL)


class Run(NamedTuple):
    """Characters that are set alike."""

    text: str
    level: int = 0  # 1 for a superscript, -1 for a subscript
    back: int = 0  # characters to step back before it, to overprint them


def literal(text: str) -> list[Run]:
    return [Run("".join(c if c.isprintable() else " " for c in text[:LONGEST_TEXT]))]


def read_escapes(text: str, font: int = 0) -> list[Run]:
    text = literal(text.rstrip())[0].text
    roman = _GREEK if font == _SYMBOL_FONT else {}
    symbols = _POSTSCRIPT_SYMBOLS if font < 0 else _STROKED_SYMBOLS
    alphabets = {"[": _GREEK, "]": roman, '"': symbols, "#": roman}
    alphabet, level, back, case = roman, 0, 0, ""
    runs: list[Run] = []
    for token in _POSTSCRIPT_TOKEN.findall(text) if font < 0 else text:
        if token == "$":
            break
        if token in alphabets:
            alphabet = alphabets[token]
        elif token in _LEVELS:
            level = _LEVELS[token]
        elif token == "&":
            back += 1
        elif token in "<>":
            case = token if case or token == "<" else ""
        else:
            shown = _character(token, alphabet, case)
            if shown == "-" and level:
                shown = "−"
            if back and runs and shown == "−" and level > 0:  # an antiparticle's bar
                is_low = runs[-1].text[-1] in _LOW_LETTERS
                runs.append(Run("¯", 0, back) if is_low else Run("−", OVERHEAD, back))
            elif runs and runs[-1].level == level and runs[-1].text != "¯" and not back:
                runs[-1] = runs[-1]._replace(text=runs[-1].text + shown)
            else:
                runs.append(Run(shown, level, back))
            back = 0
    return runs


def _character(token: str, alphabet: dict[str, str], case: str) -> str:
    if len(token) == 2:
        return token[1]
    if len(token) == 4:
        code = int(token[1:], 8)
        if alphabet and 0 <= code - 0o241 < len(_SYMBOL_CODES):
            return _SYMBOL_CODES[code - 0o241]
        return literal(chr(code))[0].text
    letter = {"<": token.lower(), ">": token.upper()}.get(case, token)
    return alphabet.get(letter) or alphabet.get(letter.upper(), letter)
