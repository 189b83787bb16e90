"""What can go wrong in a macro."""

from minuit_shell.errors import InputError


class PawError(InputError):
    """A mistake for which PAW had words of its own, which still go to the printout."""

    def __init__(self, cause: str, *printout: str, sets_status: bool = True) -> None:
        super().__init__(cause)
        self.printout = printout
        self.sets_status = sets_status  # whether $IQUEST(1) and ON ERROR get to know


class FatalMacroError(InputError):
    """A mistake that ends all running macros."""


def hbook_error(routine: str, words: str, identifier: int, cause: str) -> PawError:
    return PawError(cause, f" ***** ERROR in {routine} : {words} : ID={identifier:8d}")
