"""The shape of a command file: data blocks, each a title, parameter cards and commands."""

from minuit_shell.errors import FcnError, InputError, Place
from minuit_shell.interpreter import titles
from minuit_shell.interpreter.declaration import Ending
from minuit_shell.interpreter.inputs import FatalInputError
from minuit_shell.interpreter.parsing import name_in, text_argument
from minuit_shell.interpreter.shell import Shell
from minuit_shell.language.cards import is_card, is_quoted_card
from minuit_shell.language.fields import is_classic_comment, is_filler, is_gap, is_silent_comment
from minuit_shell.language.fortran_fields import integer
from minuit_shell.language.source import Expect, Source
from minuit_shell.version import MINUIT_VERSION, __version__

RULE = " " + "*" * 75
BANNER = f"  minuit-shell {__version__}, after MINUIT RELEASE {MINUIT_VERSION}"
BAD_CARD = "FATAL ERROR IN PARAMETER DEFINITIONS."
CARD_REFUSAL = " ERROR IN PARAMETER DEFINITION"
_BAD_FCN = "ERROR IN USER FUNCTION."
_TERMINATED = " ..........MINUIT TERMINATED"


def run_file(shell: Shell, source: Source) -> Ending:
    with shell.reading(source):
        ending = run_blocks(shell)
        if shell.inputs.latest is None:
            shell.write_note(f"{source.path or 'stdin'}: note: there is nothing in this file")
        return ending


def run_blocks(shell: Shell) -> Ending:
    """Run each data block, until STOP, EXIT, RETURN or the end of the input."""
    number, ending = 0, Ending.NEXT_BLOCK
    while ending is Ending.NEXT_BLOCK:
        number += 1
        shell.paper.write(RULE, f"{'':26}MINUIT DATA BLOCK NO.{integer(number, 4)}", RULE)
        if _read_heading(shell):
            _begin_fit(shell)
        ending = shell.run_commands()
    if ending is Ending.END_OF_DATA:
        shell.inputs.announce_end()
    return ending


def termination(shell: Shell, ending: Ending | FatalInputError) -> list[str]:
    """The last lines of the printout."""
    if isinstance(ending, FatalInputError):
        if ending.reason == BAD_CARD:
            return [CARD_REFUSAL, f"{_TERMINATED} : {BAD_CARD}"]
        return ["", f"{_TERMINATED} BY {ending.reason}"]
    if ending is Ending.END_OF_DATA:
        return ["", f"{_TERMINATED} BY END-OF-DATA ON PRIMARY INPUT FILE."]
    if ending is Ending.RETURN:
        return [f"{_TERMINATED} AND RETURNS TO USER PROGRAM."]
    return [f"{_TERMINATED} BY MINUIT COMMAND: {shell.closing_words}"]


def read_cards(shell: Shell, *, opens_block: bool = False) -> None:
    """Define parameters up to a blank line, or up to a command."""
    while line := shell.read(Expect.CARD):
        name = name_in(line.text)
        if is_silent_comment(line.text) or is_classic_comment(line.text):
            continue
        if name == "PARAMETERS":
            if card := card_after_keyword(line):
                _define(shell, card)
        elif name == "SET INPUT" or (opens_block and name in ("SET TITLE", "FCN")):
            _run_in_heading(shell, line)
        elif name:
            shell.inputs.current.push_back(line)
            if name == "SET TITLE":
                return
            break
        elif not _define(shell, line) and not _card_follows(shell):
            break
    shell.narrator.heading_due = True
    if shell.level >= 0 and not shell.conversing:
        shell.paper.write("   " + RULE)


def card_after_keyword(line: Place) -> Place | None:
    """The card that follows PARAMETERS on its own line, if any, in its own columns."""
    rest = text_argument(line)
    start = line.text.index(rest)
    return line._replace(text=" " * start + line.text[start:]) if is_card(rest) else None


def make_first_calls(shell: Shell) -> None:
    session = shell.session
    session.runner.define_defaults()
    has_parameters = session.table.names or session.runner.hosted  # its FCN may define them
    function = session.runner.function  # a model may be the last block's, with other parameters
    if has_parameters and not (function.is_missing or function.definition.model):
        with shell.lending_input():
            session.runner.make_first_calls()


def _read_heading(shell: Shell) -> bool:
    """Read up to the parameter cards. False if commands come instead, and continue the last fit."""
    announced = False  # by SET TITLE, after which any text is the title
    while line := shell.read(Expect.TITLE):
        name = name_in(line.text)
        if name == "SET TITLE":
            title = titles.title_on_line(shell, text_argument(line))
            if title is not None:
                titles.set_title(shell, title)
                return True
            announced = True
        elif name == "SET INPUT" or (not announced and titles.names_module(shell, line)):
            _run_in_heading(shell, line)
        elif (titles.stands_before_title if announced else titles.is_preamble)(shell, line):
            continue
        elif announced or titles.is_title(shell, line):
            titles.set_title(shell, line.text)
            return True
        else:
            shell.inputs.current.push_back(line)
            return is_card(line.text)
    return False


def _run_in_heading(shell: Shell, line: Place) -> None:
    """Run one of the few commands that may come before the cards have ended."""
    shell.in_heading = True
    try:
        shell.run_line(line)
    except FatalInputError:
        raise
    except InputError as error:
        raise FatalInputError(error.cause, error.place or line, _BAD_FCN) from None
    finally:
        shell.in_heading = False


def _begin_fit(shell: Shell) -> None:
    # A file that ends here, as with END and then STOP, must not wipe the last result.
    is_asked = shell.conversing and shell.inputs.current.shared
    if shell.inputs.peek(is_filler) is None and not (shell.inputs.redirected or is_asked):
        return
    shell.session.clear()
    read_cards(shell, opens_block=True)
    try:
        make_first_calls(shell)
    except InputError as error:
        raise FatalInputError(error.cause, error.place or shell.inputs.latest, _BAD_FCN) from None
    except FcnError as error:
        raise FatalInputError(str(error), shell.inputs.latest, _BAD_FCN) from None


def _define(shell: Shell, line: Place) -> bool:
    """False if the line ends the cards."""
    try:
        is_defined = shell.define_card(line)
    except InputError as error:
        if not shell.conversing:
            raise FatalInputError(error.cause, error.place or line, BAD_CARD) from None
        shell.paper.write(" FORMAT ERROR.  IGNORED.  ENTER AGAIN.")
        shell.report(error, line)
        return True
    if not is_defined and line.text.strip() and line.text.lstrip()[0] not in "+-.0":
        shell.note("this line has no parameter number, so it is ignored", line)
    return is_defined


def _card_follows(shell: Shell) -> bool:
    """Whether a blank line is only a gap between cards, or before them."""
    following = None if shell.inputs.current.shared else shell.inputs.peek(is_gap)
    if following and name_in(following.text) == "PARAMETERS":
        return not shell.session.table.names
    # The data cards of a five-argument FCN may look like ten-column parameter cards.
    is_plain_card = is_quoted_card if shell.session.runner.function.keeps_state else is_card
    return following is not None and is_plain_card(following.text)
