"""The variables of one running macro."""

from collections.abc import Sequence

from minuit_shell import capacity
from minuit_shell.errors import InputError
from minuit_shell.paw.kuip.words import shield, split_named, unquote, unquote_prose


class Variables:
    """Names are in capitals. Global variables show through, and can be set once imported."""

    def __init__(self, shared: dict[str, str], file: str = "") -> None:
        self.arguments: list[str] = []
        self.imported: set[str] = set()
        self._own = {"@": "0", "0": file}
        self._shared = shared

    def take_arguments(self, declared: Sequence[str], given: Sequence[str]) -> None:
        """Bind the words after EXEC to the parameters of the MACRO line. All are still quoted."""
        places, values = {}, {}
        for position, word in enumerate(declared):
            name, equals, default = word.partition("=")
            name = name.upper().strip("[]")
            places[name] = _position(name) or position + 1
            if equals:
                values[places[name]] = unquote(default)
        position = 0
        for word in given:
            name, value = split_named(word)
            if name in places:
                position = places[name]
            elif name and "=" in word:  # as typed: a selection in a variable stays an argument
                if not _position(name):
                    self._own[name] = unquote(value)
                    continue
                position = _position(name)
            else:
                position, value = position + 1, word
            if value != "!":
                values[position] = unquote_prose(value) if "'" in value else unquote(value)
        for position, value in sorted(values.items()):
            self._set_argument(position, value, len(declared) + len(given))
        self._own |= {name: values.get(position, "") for name, position in places.items()}

    @property
    def names(self) -> list[str]:
        numbers = map(str, range(1, len(self.arguments) + 1))
        return list(dict.fromkeys([*numbers, *self._own, *self._shared]))

    def get(self, name: str) -> str | None:
        if name == "#":
            return str(len(self.arguments))
        if name == "*":
            return " ".join(self.arguments)
        if name.startswith("%"):
            pointed = self.get(name.lstrip("%"))
            return None if pointed is None else self.get(pointed.upper().lstrip("%"))
        if position := _position(name):
            return self.arguments[position - 1] if position <= len(self.arguments) else " "
        if name in self._own and name not in self.imported:
            return self._own[name]
        return self._shared.get(name)

    def expansion(self, name: str) -> str | None:
        """What [name] becomes in a line: one item."""
        value = self.get(name)
        return None if value is None else shield(value)

    def set(self, name: str, value: str) -> None:
        if position := _position(name):
            self._set_argument(position, value, len(self.arguments))
        else:
            (self._shared if name in self.imported else self._own)[name] = value

    def _set_argument(self, position: int, value: str, count: int) -> None:
        if position > max(capacity.ARGUMENT_NUMBER, count):
            raise InputError(f"numbered variables end at {capacity.ARGUMENT_NUMBER}")
        self.arguments += [" "] * (position - len(self.arguments))
        self.arguments[position - 1] = value


def _position(name: str) -> int:
    return int(name) if name.isascii() and name.isdigit() and len(name) < 10 else 0
