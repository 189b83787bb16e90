"""What COMIS lets pass and a compiler does not, put right."""

import re
import string
from collections.abc import Iterator, Mapping

from minuit_shell.fortran.dialect import Statement, items_of
from minuit_shell.fortran.routines import TYPE, Routine, is_declaration

_TYPED = re.compile(rf"({TYPE})(?:(?:,[^:]*)?::|,)?(.*)")
_FUNCTION = re.compile(rf"({TYPE})?function([a-z]\w*)(\*\d+)?(\(.*\))?")
_USE = re.compile(r"use(?!iso_|ieee_)[\w$,/]+")  # of COMMON blocks, which are declared as well
_SYSTEM = r"\b(?:systemf?|execute_command_line)\s*\("
_SYNONYMS = {"doubleprecision": "real*8", "real*4": "real", "integer*4": "integer"}


def with_laxness_mended(routine: Routine, known: Mapping[str, Routine]) -> Routine:
    heading, *body = routine.statements
    if (function := _FUNCTION.fullmatch(heading.code)) and not function[4]:
        heading = heading._replace(text=heading.text + "()")
    body = [statement for statement in body if not _USE.fullmatch(statement.code)]
    types = dict(_untyped_members(routine)) | dict(_mistyped_functions(routine, known))
    if not known.keys() & {"system", "systemf"} and _runs_shell(routine):
        body = [_through_the_shell(statement) for statement in body]
        types |= {"minuit_system": "integer", "minuit_status": "integer"}
    body = [kept for statement in body for kept in _without(statement, types)]
    added = (Statement("", f"{kind} {name}", heading.place) for name, kind in types.items())
    return routine._replace(statements=(heading, *added, *body))


def typed_names(routine: Routine) -> dict[str, str]:
    """The type of each name in a type statement."""
    return {
        _name(item): found[1] + "".join(re.findall(r"^\w+(\*\d+)", item))
        for statement in routine.statements[1:]
        if is_declaration(statement) and (found := _TYPED.fullmatch(statement.code))
        for item in items_of(found[2])
    }


def _untyped_members(routine: Routine) -> Iterator[tuple[str, str]]:
    """Under IMPLICIT NONE, those of a COMMON block still get the type of their initial."""
    typed = typed_names(routine)
    for statement in routine.statements:
        if statement.code.startswith("common") and is_declaration(statement):
            members = re.sub(r"/[\w$]*/", ",", statement.code.removeprefix("common"))
            for name in map(_name, filter(None, items_of(members))):
                if name not in typed and _type_of(name, routine) is None:
                    yield name, _usual_type(name)


def _mistyped_functions(
    routine: Routine, known: Mapping[str, Routine]
) -> Iterator[tuple[str, str]]:
    """A function has the type that it gives itself, whatever its caller thinks."""
    heading = routine.statements[0].code
    for name in sorted(routine.callees - {*routine.names, *re.findall(r"\w+", heading)}):
        actual = _result_type(known[name], name) if name in known else None
        if name == "hexist" and name not in known:
            actual = "logical"
        if actual and actual != _type_of(name, routine) and _is_function_in(routine, name):
            yield name, actual


def _is_function_in(routine: Routine, name: str) -> bool:
    """Rather than an array, a string, a statement function or a subroutine."""
    for statement in routine.statements[1:]:
        if is_declaration(statement):
            listed = re.sub(rf"^({TYPE}|dimension|common|vector)", "", statement.code)
            if re.search(rf"\b{name}\(", listed):
                return False
        elif re.search(rf"^{name}\(.*\)=|\bcall{name}\b", statement.code):
            return False
    return not typed_names(routine).get(name, "").startswith("character")


def _result_type(function: Routine, name: str) -> str | None:
    heading = _FUNCTION.fullmatch(function.statements[0].code)
    if not heading or heading[2] != name:
        return None
    kind = heading[1] + (heading[3] or "") if heading[1] else _type_of(name, function)
    return None if not kind or kind.startswith("character") else _SYNONYMS.get(kind, kind)


def _type_of(name: str, routine: Routine) -> str | None:
    kind = typed_names(routine).get(name) or _implicit_types(routine).get(name[0])
    return kind and _SYNONYMS.get(kind, kind)


def _implicit_types(routine: Routine) -> dict[str, str]:
    types = {letter: _usual_type(letter) for letter in string.ascii_lowercase}
    for code in (statement.code for statement in routine.statements):
        if code == "implicitnone":
            return {}
        for rule in items_of(code.removeprefix("implicit")) if code.startswith("implicit") else []:
            if found := re.fullmatch(r"(.*)\(([a-z,-]+)\)", rule):
                for span in found[2].split(","):
                    types |= {c: found[1] for c in types if span[:1] <= c <= span[-1:]}
    return types


def _usual_type(name: str) -> str:
    return "integer" if name[0] in "ijklmn" else "real"


def _without(statement: Statement, names: Mapping[str, str]) -> Iterator[Statement]:
    """A type statement, less the names that get another type."""
    found = _TYPED.fullmatch(statement.code) if is_declaration(statement) else None
    items = items_of(found[2]) if found else []
    kept = [item for item in items if _name(item) not in names]
    if not found or kept == items:
        yield statement
    elif kept:
        yield statement._replace(text=f"{found[1]} {','.join(kept)}")


def _name(item: str) -> str:
    return re.split(r"[^\w$]", item)[0]


def _runs_shell(routine: Routine) -> bool:
    """A declaration with a bracket after the name makes it an array."""
    uses = [s for s in routine.statements if re.search(_SYSTEM, s.masked)]
    return bool(uses) and not any(map(is_declaration, uses))


def _through_the_shell(statement: Statement) -> Statement:
    """SYSTEM becomes a hosted function, which asks whether commands may be run."""
    call = re.search(rf"\bcall\s+{_SYSTEM}(.*)\)$", statement.masked)
    if not call:
        return statement.replacing(_SYSTEM, lambda _: "minuit_system(")
    command, *rest = items_of(statement.text[call.start(1) : call.end(1)])
    status = rest[0] if rest and "system" in call[0].partition("(")[0] else "minuit_status"
    text = f"{statement.text[: call.start()]}{status} = minuit_system({command})"
    return statement._replace(text=text)
