"""The line editor. prompt_toolkit only displays what the modules beside this one work out."""

import os
from collections.abc import Callable, Iterator

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.enums import DEFAULT_BUFFER
from prompt_toolkit.filters import has_completions, has_focus
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.input import create_input
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.output import ColorDepth, create_output
from prompt_toolkit.styles import Style

from minuit_shell.language.source import Expect
from minuit_shell.repl.completion import complete
from minuit_shell.repl.highlighting import highlight
from minuit_shell.repl.history import TolerantHistory
from minuit_shell.repl.toolbar import REQUESTS, status_line, usage_line, verdict_line
from minuit_shell.session.session import FitSession

# The terminal's own sixteen colours suit its background. Without colour, underlining still tells.
_STYLE = {
    "prompt": "bold",
    "command": "ansiblue bold",
    "unknown": "ansired underline",
    "number": "ansicyan",
    "name": "ansigreen",
    "comment": "ansibrightblack italic",
    "auto-suggestion": "ansibrightblack italic",
    "completion-menu.completion.current": "bold",
}
_MENU_ROWS = 5


class Editor(Completer, Lexer):
    def __init__(self, session: FitSession) -> None:
        self._session = session
        self._expect = Expect.COMMAND
        self._status = self._verdict = ""
        self._prompt: PromptSession[str] = PromptSession(
            completer=self,
            lexer=self,
            key_bindings=self._key_bindings(),
            history=TolerantHistory(),
            auto_suggest=AutoSuggestFromHistory(),
            enable_history_search=True,
            enable_suspend=True,
            bottom_toolbar=self._toolbar,
            reserve_space_for_menu=_MENU_ROWS,
            style=Style.from_dict(_STYLE),
            color_depth=ColorDepth.MONOCHROME if os.environ.get("NO_COLOR") else None,
            input=create_input(),
            output=create_output(always_prefer_tty=True),  # standard output may be a pipe
        )
        # A terminal that cannot report its cursor gets no toolbar, and needs no warning of that.
        self._prompt.app.renderer.cpr_not_supported_callback = None

    def ask(self, prompt: str, expect: Expect) -> str:
        """A line, or a pasted block. Ctrl-C and Ctrl-D raise KeyboardInterrupt and EOFError."""
        self._expect = expect
        self._status, self._verdict = status_line(self._session), verdict_line(self._session)
        return self._prompt.prompt([("class:prompt", prompt)], set_exception_handler=False)

    def get_completions(
        self, document: Document, complete_event: CompleteEvent
    ) -> Iterator[Completion]:
        if self._expect is Expect.COMMAND:
            for text, replaces, note in complete(
                document.current_line_before_cursor, self._session
            ):
                yield Completion(text, -replaces, display_meta=note)

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        def styled(row: int) -> StyleAndTextTuples:
            text = document.lines[row]
            if self._expect is not Expect.COMMAND:
                return [("", text)]
            pieces = highlight(text, self._session.table.names)
            return [(f"class:{role}" if role else "", piece) for role, piece in pieces]

        return styled

    def _key_bindings(self) -> KeyBindings:
        keys = KeyBindings()

        @keys.add("tab", filter=has_focus(DEFAULT_BUFFER) & ~has_completions)
        def complete_at_once(event: KeyPressEvent) -> None:
            """The menu is filled in the background, so a quick Enter could overtake it."""
            buffer = event.current_buffer
            offers = list(self.get_completions(buffer.document, CompleteEvent()))
            if len(offers) != 1:
                buffer.start_completion(insert_common_part=True)
                return
            buffer.apply_completion(offers[0])
            # A whole word ends, whereas a path or a call goes on.
            if offers[0].display_meta_text and not offers[0].text.endswith("("):
                buffer.insert_text(" ")

        return keys

    def _toolbar(self) -> StyleAndTextTuples:
        typed = self._prompt.default_buffer.document.current_line_before_cursor
        advice = REQUESTS.get(self._expect) or usage_line(typed) or self._verdict
        width = self._prompt.output.get_size().columns - 1
        return [("", "\n".join(f" {line}"[:width] for line in (self._status, advice)))]
