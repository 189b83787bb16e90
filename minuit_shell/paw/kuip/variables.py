"""The variables of one running macro."""

from collections.abc import Sequence

from minuit_shell import capacity
from minuit_shell.errors import InputError
from minuit_shell.paw.kuip.words import shield, unquote


class Variables:
    """Names are in capitals. Global variables show through, and can be set once imported."""

    def __init__(self, shared: dict[str, str], file: str = "") -> None:
        self.arguments: list[str] = []
        self.imported: set[str] = set()
        self._own = {"@": "0", "0": file}
        self._shared = shared

    def take_arguments(self, declared: Sequence[str], given: Sequence[str]) -> None:
        """Bind the words after EXEC, still quoted, to the parameters of the MACRO line."""
        names = [word.partition("=")[0].upper() for word in declared]
        values = {at: unquote(w.partition("=")[2]) for at, w in enumerate(declared) if "=" in w}
        position = 0
        for word in given:
            name, equals, value = word.partition("=")
            if equals and name.upper() in names:
                position, word = names.index(name.upper()), value
            if word != "!":
                values[position] = unquote(word)
            position += 1
        self.arguments = [values.get(at, " ") for at in range(max(values, default=-1) + 1)]
        self._own |= {n: values.get(at, " ") for at, n in enumerate(names) if not _position(n)}

    def get(self, name: str) -> str | None:
        if name == "#":
            return str(len(self.arguments))
        if name.startswith("%"):
            pointed = self.get(name.lstrip("%"))
            return None if pointed is None else self.get(pointed.upper().lstrip("%"))
        if position := _position(name):
            return self.arguments[position - 1] if position <= len(self.arguments) else " "
        if name in self._own and name not in self.imported:
            return self._own[name]
        return self._shared.get(name)

    def expansion(self, name: str) -> str | None:
        """What [name] becomes in a line: one item, except that [*] is one for each argument."""
        if name == "*":
            return " ".join(map(shield, self.arguments))
        value = self.get(name)
        return None if value is None else shield(value)

    def set(self, name: str, value: str) -> None:
        if position := _position(name):
            if position > max(capacity.ARGUMENT_NUMBER, len(self.arguments)):
                raise InputError(f"numbered variables end at {capacity.ARGUMENT_NUMBER}")
            self.arguments += [" "] * (position - len(self.arguments))
            self.arguments[position - 1] = value
        else:
            (self._shared if name in self.imported else self._own)[name] = value


def _position(name: str) -> int:
    return int(name) if name.isascii() and name.isdigit() and len(name) < 10 else 0
