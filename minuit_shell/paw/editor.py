"""The line editor of the PAW prompt. It shares its history with MINUIT's."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from prompt_toolkit import PromptSession
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.input import create_input
from prompt_toolkit.output import create_output

from minuit_shell.paw.completion import complete, usage_line
from minuit_shell.repl.history import TolerantHistory

if TYPE_CHECKING:
    from minuit_shell.paw.interpreter import Paw


class Editor(Completer):
    def __init__(self, paw: Paw) -> None:
        self._paw = paw
        self._prompt: PromptSession[str] = PromptSession(
            completer=self,
            history=TolerantHistory(),
            auto_suggest=AutoSuggestFromHistory(),
            bottom_toolbar=lambda: f" {usage_line(self._prompt.default_buffer.text)}",
            enable_history_search=True,
            input=create_input(),
            output=create_output(always_prefer_tty=True),
        )
        self._prompt.app.renderer.cpr_not_supported_callback = None

    def ask(self, prompt: str) -> str:
        return self._prompt.prompt(prompt, set_exception_handler=False)

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        offers = complete(document.current_line_before_cursor, self._paw)
        return (Completion(text, -length, display_meta=note) for text, length, note in offers)
