"""What COMIS lets pass and a compiler does not, put right."""

import re
from collections.abc import Iterator, Mapping

from minuit_shell.fortran.dialect import Statement, items_of
from minuit_shell.fortran.routines import Routine, is_declaration
from minuit_shell.fortran.types import (
    FUNCTION,
    TYPED,
    canonical,
    implicit_types,
    is_function_in,
    library_type,
    name_of,
    result_type,
    type_of,
    typed_names,
    usual_type,
)

_USE = re.compile(r"use(?!iso_|ieee_)[\w$,/]+")  # of COMMON blocks, which are declared as well
_SYSTEM = r"\b(?:systemf?|execute_command_line)\s*\("


def with_laxness_mended(routine: Routine, known: Mapping[str, Routine]) -> Routine:
    heading, *body = routine.statements
    if (function := FUNCTION.fullmatch(heading.code)) and not function[4]:
        heading = heading._replace(text=heading.text + "()")
    body = [_respelt(statement, known) for statement in body if not _USE.fullmatch(statement.code)]
    routine = routine._replace(statements=(heading, *body))
    types = dict(_untyped_names(routine)) | dict(_mistyped_functions(routine, known))
    if not known.keys() & {"system", "systemf"} and _runs_shell(routine):
        body = [_through_the_shell(statement) for statement in body]
        types |= {"minuit_system": "integer", "minuit_status": "integer"}
    said = {(canonical(function[1]), function[2])} if function and function[1] else set()
    body = [kept for statement in body for kept in _without(statement, types, said)]
    added = (Statement("", f"{kind} {name}", heading.place) for name, kind in types.items())
    return routine._replace(statements=(heading, *added, *body))


def _respelt(statement: Statement, known: Mapping[str, Routine]) -> Statement:
    """PARAMETER may lack its brackets, and a function may be called as a subroutine."""
    text = statement.text
    if bare := re.fullmatch(r"parameter\s+(\w+\s*=.*)", text, re.IGNORECASE):
        return statement._replace(text=f"parameter ({bare[1]})")
    call = re.search(r"\bcall\s+((\w+)\s*(\(.*\))?)$", statement.masked)
    if call and call[2] in known and FUNCTION.fullmatch(known[call[2]].statements[0].code):
        value = text[call.start(1) :] + ("" if call[3] else "()")
        return statement._replace(text=f"{text[: call.start()]}call minuit_discard({value})")
    return statement


def _untyped_names(routine: Routine) -> Iterator[tuple[str, str]]:
    """Under IMPLICIT NONE, a name that is declared in some way gets the type of its initial."""
    if implicit_types(routine):
        return
    heading, *body = routine.statements
    function = FUNCTION.fullmatch(heading.code)
    names = re.findall(r"[\w$]+", heading.code.partition("(")[2].rpartition("(")[2])
    names = [n for n in names if not any(re.search(rf"call{n}\b", s.code) for s in body)]
    names += [function[2]] if function and not function[1] else []
    for statement in filter(is_declaration, body):
        if found := re.fullmatch(r"(?:common|dimension)(.*)|parameter\((.*)\)", statement.code):
            names += map(
                name_of, items_of(re.sub(r"/[\w$]*/", ",", found[1] or "") or found[2] or "")
            )
    typed = typed_names(routine)
    yield from ((n, usual_type(n)) for n in names if n[:1].isalpha() and n not in typed)


def _mistyped_functions(
    routine: Routine, known: Mapping[str, Routine]
) -> Iterator[tuple[str, str]]:
    """A function has the type that it gives itself, whatever its caller thinks."""
    own = {*routine.names, *re.findall(r"\w+", routine.statements[0].code)}
    for name in sorted(routine.callees - own - {vector.name for vector in routine.vectors}):
        actual = result_type(known[name], name) if name in known else library_type(name)
        if actual and actual != type_of(name, routine) and is_function_in(routine, name):
            yield name, actual


def _without(
    statement: Statement, retyped: Mapping[str, str], said: set[tuple[str, str]]
) -> Iterator[Statement]:
    """A type statement, less the names that get another type, and those that have this one."""
    found = TYPED.fullmatch(statement.code) if is_declaration(statement) else None
    if not found or any(mark in statement.code for mark in ("::", "/", "'")):
        yield statement
        return
    kind, items = canonical(found[1]), items_of(found[2])
    kept = [item for item in items if name_of(item) not in retyped and (kind, item) not in said]
    said.update((kind, spelling) for item in items for spelling in (item, name_of(item)))
    if kept:
        yield statement if kept == items else statement._replace(text=f"{kind} {','.join(kept)}")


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
