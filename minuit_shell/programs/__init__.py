"""Whole programs that call MINUIT: built, loaded into this process, and run on the session."""

import os
import re

_FORTRAN_SUFFIX = re.compile(r"\.(f|for|ftn|fpp|f77|f90|f95|f03|f08)", re.IGNORECASE)
C_SUFFIXES = (".c",)
CXX_SUFFIXES = (".C", ".cc", ".cpp", ".cxx", ".c++")
_COMPILED = re.compile(r".*\.(o|a|so(\.\d+)*)")


def is_fortran(path: str) -> bool:
    return bool(_FORTRAN_SUFFIX.fullmatch(os.path.splitext(path)[1]))


def is_compiled(path: str) -> bool:
    return bool(_COMPILED.fullmatch(path))


def is_program_file(path: str) -> bool:
    return is_fortran(path) or is_compiled(path) or path.endswith(C_SUFFIXES + CXX_SUFFIXES)
