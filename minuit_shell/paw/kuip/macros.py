"""Reading a macro file into lists of steps, with its blocks turned into jumps."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from minuit_shell.errors import InputError, Place
from minuit_shell.paw.kuip import tree
from minuit_shell.paw.kuip.words import QUOTED, commands_in, continued, first_word, split_words

_NAME = r"[^\s=']+"
_ASSIGNMENT = re.compile(rf"(?:LET\s+)?({_NAME})\s*=\s*(.*)", re.IGNORECASE)
_CONDITION = re.compile(r"(?:IF|ELSEIF|WHILE|UNTIL)[(\[$].*", re.IGNORECASE)  # if([i]=1)then
_TWO_WORDS = re.compile(r"(GO(?=\s+TO\b)|ELSE(?=\s+IF\b)|END(?=\s+[A-Z]+$))\s+", re.IGNORECASE)
_LABEL = re.compile(r"([^\s:='(]+):(?:\s+|$)")
_CASE_LABELS = re.compile(rf"\(((?:{QUOTED}|[^)'])*)\)\s*")
_KEYWORD = re.compile(r"([A-Za-z]+)(?:\s+|$|(?=[(\[$']))(.*)")
_FORMS = {
    keyword: (re.compile(pattern, re.IGNORECASE), usage)
    for keyword, pattern, usage in (
        (
            "IF",
            r"(.*[\s)\]'])(?:THEN|GO\s*TO\s+(\S+))",
            "IF condition THEN, or IF condition GOTO label",
        ),
        ("ELSEIF", r"(.*[\s)\]'])THEN", "ELSEIF condition THEN"),
        ("WHILE", r"(.*[\s)\]'])DO", "WHILE condition DO"),
        ("DO", rf"({_NAME})\s*=(.+,.+)", "DO name = first, last [, step]"),
        ("FOR", rf"({_NAME})\s+IN\b(.*)", "FOR name IN item ..."),
        ("CASE", r"(.*[\s)\]'])IN", "CASE expression IN"),
        ("GOTO", r"(\S+)", "GOTO label"),
        (
            "ON",
            r"ERROR(?:\s+(CONTINUE|EXITM(?:\s.*)?|STOPM|GO\s*TO\s+\S+))?",
            "ON ERROR GOTO label",
        ),
        ("OFF", r"ERROR", "OFF ERROR"),
        ("READ", rf"({_NAME})(?:\s*(.*))?", "READ name [prompt]"),
        ("NEXTL", r"([1-9]?)", "NEXTL [levels]"),
        ("BREAKL", r"([1-9]?)", "BREAKL [levels]"),
    )
}
_OPENERS = {"ENDDO": "DO", "ENDFOR": "FOR", "ENDWHILE": "WHILE", "UNTIL": "REPEAT"}
_OPENERS |= {"ENDIF": "IF", "ENDCASE": "CASE"}
_LOOPS = ("DO", "FOR", "WHILE", "REPEAT")


class Action(Enum):
    COMMAND = auto()
    APPLICATION = auto()
    ASSIGN = auto()
    JUMP = auto()
    JUMP_UNLESS = auto()
    JUMP_UNLESS_MATCHED = auto()
    GOTO = auto()
    START_DO = auto()
    START_FOR = auto()
    NEXT_PASS = auto()
    SELECT = auto()
    RETURN = auto()
    STOP = auto()
    SHIFT = auto()
    READ = auto()
    EXTERN = auto()
    ON_ERROR = auto()
    OFF_ERROR = auto()


_SIMPLE = {"EXITM": Action.RETURN, "STOPM": Action.STOP, "SHIFT": Action.SHIFT}
_SIMPLE |= {"EXTERN": Action.EXTERN, "RETURN": Action.RETURN}
KEYWORDS = frozenset({*_FORMS, *_OPENERS, *_SIMPLE, "GO", "ELSE", "REPEAT"})


@dataclass(slots=True)
class Step:
    action: Action
    place: Place
    text: str = ""
    name: str = ""  # of the variable that it sets
    target: int = 0  # the step that it may jump to
    lines: tuple[Place, ...] = ()  # of an application


@dataclass
class Macro:
    name: str = ""  # as written
    parameters: list[str] = field(default_factory=list)  # as declared: name, or name=default
    steps: list[Step] = field(default_factory=list)
    labels: dict[str, int] = field(default_factory=dict)
    surplus: list[Place] = field(default_factory=list)  # the ends of blocks that nothing opened


@dataclass
class _Block:
    keyword: str
    place: Place
    start: int  # the step at which a pass of a loop begins
    test: Step | None = None  # the latest test, whose way out is not known yet
    exits: list[Step] = field(default_factory=list)
    repeats: list[Step] = field(default_factory=list)


def read_macros(lines: Iterator[Place], *, until_whole: bool = False) -> list[Macro]:
    """The macros of a file, in order. Nothing is returned unless all of them are well formed.

    With `until_whole`, reading stops at the first line that leaves no block open.
    """
    reader = _Reader(lines)
    for line in lines:
        whole = continued(line, lines)
        for text in commands_in(whole.text):
            reader.take(Place(line.file, line.line, text))
        if reader.ended or (until_whole and not reader.in_block):
            break
    reader.close_macro()
    return reader.macros


class _Reader:
    def __init__(self, lines: Iterator[Place]) -> None:
        self.macros = [Macro()]
        self.ended = False
        self._lines = lines
        self._blocks: list[_Block] = []
        self._place = Place("", 0)
        self._returned_at: int | None = None  # the step after the macro's closing RETURN
        self._is_spoilt = False  # whether what follows that is malformed

    @property
    def _steps(self) -> list[Step]:
        return self.macros[-1].steps

    @property
    def in_block(self) -> bool:
        return bool(self._blocks)

    def take(self, place: Place) -> None:
        self._place = place
        try:
            self._take(place.text)
        except InputError as error:
            self._refuse(error)

    def close_macro(self) -> None:
        if self._blocks:
            block = self._blocks[-1]
            closer = next(word for word, opener in _OPENERS.items() if opener == block.keyword)
            self._refuse(InputError(f"this {block.keyword} has no {closer}", block.place))
        self._blocks.clear()
        self._returned_at, self._is_spoilt = None, False

    def _refuse(self, error: InputError) -> None:
        """People keep scraps after RETURN. If they are malformed, no GOTO may reach them."""
        if self._returned_at is None:
            raise error
        macro = self.macros[-1]
        macro.labels = {name: at for name, at in macro.labels.items() if at < self._returned_at}
        self._is_spoilt = True

    def _take(self, text: str) -> None:
        if self._blocks and self._blocks[-1].keyword == "CASE":
            text = self._after_case_labels(text)
        if label := _LABEL.match(text):
            if not self._is_spoilt:
                self.macros[-1].labels.setdefault(label[1].upper(), len(self._steps))
            text = text[label.end() :]
        if (assignment := _ASSIGNMENT.fullmatch(text)) and not _CONDITION.match(text):
            self._add(Action.ASSIGN, assignment[2], assignment[1])
            return
        split = _TWO_WORDS.match(text)
        statement = _KEYWORD.fullmatch(split[1] + text[split.end() :] if split else text)
        if text and not (statement and self._statement(statement[1].upper(), statement[2])):
            self._command(text)

    def _command(self, text: str) -> None:
        word, rest = first_word(text)
        entry = tree.find(word)
        if entry is None or entry.path != "KUIP/SET_SHOW/APPLICATION":
            self._add(Action.COMMAND, text)
            return
        closing = [*rest.upper().split()[1:], "EXIT"][0].strip("'")
        body: list[Place] = []
        for line in self._lines:
            if line.text.partition("|")[0].strip().upper() == closing:
                self._add(Action.APPLICATION, rest).lines = tuple(body)
                return
            body.append(line)
        raise InputError(f"no line {closing} ends this APPLICATION", self._place)

    def _statement(self, keyword: str, rest: str) -> bool:
        """Take a statement of the macro language. False if the word begins none."""
        if keyword in _FORMS:
            pattern, usage = _FORMS[keyword]
            if not (found := pattern.fullmatch(rest)):
                raise InputError(f"expected {usage}", self._place)
            self._formed(keyword, *found.groups(""))
        elif keyword in _OPENERS:
            self._close(keyword, rest)
        elif keyword in _SIMPLE:
            self._add(_SIMPLE[keyword], rest)
            if keyword == "RETURN" and not self._blocks:
                self._returned_at = self._returned_at or len(self._steps)
        elif keyword == "MACRO":
            self._begin_macro(rest)
        elif keyword == "REPEAT":
            self._open(keyword)
        elif keyword == "ELSE":
            if rest:
                raise InputError("ELSE stands on a line of its own", self._place)
            self._next_branch(keyword)
        elif keyword == "ENDKUMAC":
            self.ended = True
        else:
            return False
        return True

    def _formed(self, keyword: str, first: str = "", second: str = "") -> None:
        match keyword:
            case "IF" if second:
                test = self._add(Action.JUMP_UNLESS, first)
                self._add(Action.GOTO, second)
                test.target = len(self._steps)
            case "IF" | "WHILE":
                block = self._open(keyword)
                block.test = self._add(Action.JUMP_UNLESS, first)
            case "ELSEIF":
                block = self._next_branch(keyword)
                block.test = self._add(Action.JUMP_UNLESS, first)
            case "DO" | "FOR":
                self._add(Action.START_DO if keyword == "DO" else Action.START_FOR, second, first)
                block = self._open(keyword)
                block.test = self._add(Action.NEXT_PASS, name=first)
            case "CASE":
                self._add(Action.SELECT, first)
                self._open(keyword)
            case "NEXTL" | "BREAKL":
                self._leave_loop(keyword, int(first or 1))
            case "READ":
                self._add(Action.READ, second, first)
            case "GOTO":
                self._add(Action.GOTO, first)
            case _:
                self._add(Action.ON_ERROR if keyword == "ON" else Action.OFF_ERROR, first)

    def _begin_macro(self, heading: str) -> None:
        self.close_macro()
        name, *parameters = split_words(heading.replace(" = ", "=")) or [""]
        if not (self.macros[-1].name or self._steps):
            self.macros.pop()
        self.macros.append(Macro(name, parameters))

    def _after_case_labels(self, text: str) -> str:
        labels, block = _CASE_LABELS.match(text), self._blocks[-1]
        if not labels:
            return text
        if block.test:
            self._end_branch(block)
        block.test = self._add(Action.JUMP_UNLESS_MATCHED, labels[1])
        return text[labels.end() :]

    def _next_branch(self, keyword: str) -> _Block:
        block = self._innermost("IF", keyword)
        if block.test is None:
            raise InputError(f"{keyword} cannot follow ELSE", self._place)
        self._end_branch(block)
        return block

    def _end_branch(self, block: _Block) -> None:
        block.exits.append(self._add(Action.JUMP))
        if block.test:
            block.test.target, block.test = len(self._steps), None

    def _leave_loop(self, keyword: str, levels: int) -> None:
        loops = [block for block in self._blocks if block.keyword in _LOOPS]
        if len(loops) < levels:
            raise InputError(f"{keyword} has no loop to act on", self._place)
        loop = loops[-levels]
        (loop.repeats if keyword == "NEXTL" else loop.exits).append(self._add(Action.JUMP))

    def _open(self, keyword: str) -> _Block:
        self._blocks.append(_Block(keyword, self._place, len(self._steps)))
        return self._blocks[-1]

    def _close(self, keyword: str, condition: str) -> None:
        if keyword != "UNTIL" and all(block.keyword != _OPENERS[keyword] for block in self._blocks):
            self.macros[-1].surplus += [] if self._returned_at else [self._place]
            return
        block = self._innermost(_OPENERS[keyword], keyword)
        for jump in block.repeats:
            jump.target = len(self._steps)
        if block.keyword in _LOOPS:
            action = Action.JUMP_UNLESS if keyword == "UNTIL" else Action.JUMP
            self._add(action, condition).target = block.start
        for jump in filter(None, [block.test, *block.exits]):
            jump.target = len(self._steps)
        self._blocks.pop()

    def _innermost(self, opener: str, keyword: str) -> _Block:
        if not self._blocks:
            raise InputError(f"this {keyword} has no {opener}", self._place)
        block = self._blocks[-1]
        if block.keyword != opener:
            cause = f"{keyword} comes while the {block.keyword} of line {block.place.line} is open"
            raise InputError(cause, self._place)
        return block

    def _add(self, action: Action, text: str = "", name: str = "") -> Step:
        self._steps.append(Step(action, self._place, text.strip(), name.upper()))
        return self._steps[-1]
