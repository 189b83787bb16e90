"""The types of a routine's names, by its declarations and its implicit rules."""

import re
import string

from minuit_shell.fortran.cernlib.native import native_types
from minuit_shell.fortran.dialect import items_of
from minuit_shell.fortran.routines import TYPE, Routine, is_declaration

TYPED = re.compile(rf"({TYPE})(?:(?:,[^:]*)?::|,)?(.*)")
FUNCTION = re.compile(rf"({TYPE})?function([a-z]\w*)(\*\d+)?(\(.*\))?")
_HOSTED_FUNCTION = re.compile(r"h(?:ij?e?|if|xy?e?|sum|max|min|stati|rndm1)|rndm|ranf")
_SYNONYMS = {"doubleprecision": "real*8", "real*4": "real", "integer*4": "integer"}


def typed_names(routine: Routine) -> dict[str, str]:
    """The type of each name in a type statement."""
    return {
        name_of(item): found[1] + "".join(re.findall(r"^\w+(\*\d+)", item))
        for statement in routine.statements[1:]
        if is_declaration(statement) and (found := TYPED.fullmatch(statement.code))
        for item in items_of(found[2])
    }


def library_type(name: str) -> str | None:
    """Of a function of CERNLIB."""
    if name == "hexist":
        return "logical"
    return "real" if _HOSTED_FUNCTION.fullmatch(name) else native_types().get(name)


def is_function_in(routine: Routine, name: str) -> bool:
    """Rather than an array, a string, a statement function or a subroutine."""
    for statement in routine.statements[1:]:
        if is_declaration(statement):
            listed = re.sub(rf"^({TYPE}|dimension|common|vector)", "", statement.code)
            if re.search(rf"\b{name}\(", listed):
                return False
        elif re.search(rf"^{name}\(.*\)=|\bcall{name}\b", statement.code):
            return False
    return not typed_names(routine).get(name, "").startswith("character")


def result_type(function: Routine, name: str) -> str | None:
    heading = FUNCTION.fullmatch(function.statements[0].code)
    if not heading or heading[2] != name:
        return None
    kind = heading[1] + (heading[3] or "") if heading[1] else type_of(name, function)
    return None if not kind or kind.startswith("character") else canonical(kind)


def type_of(name: str, routine: Routine) -> str | None:
    kind = typed_names(routine).get(name) or implicit_types(routine).get(name[0])
    return kind and canonical(kind)


def implicit_types(routine: Routine) -> dict[str, str]:
    types = {letter: usual_type(letter) for letter in string.ascii_lowercase}
    for code in (statement.code for statement in routine.statements):
        if code == "implicitnone":
            return {}
        for rule in items_of(code.removeprefix("implicit")) if code.startswith("implicit") else []:
            if found := re.fullmatch(r"(.*)\(([a-z,-]+)\)", rule):
                for span in found[2].split(","):
                    types |= {c: found[1] for c in types if span[:1] <= c <= span[-1:]}
    return types


def usual_type(name: str) -> str:
    return "integer" if name[0] in "ijklmn" else "real"


def canonical(kind: str) -> str:
    return _SYNONYMS.get(kind, kind)


def name_of(item: str) -> str:
    return re.split(r"[^\w$]", item)[0]
