"""What COMIS lets pass and a compiler does not, put right."""

import re
import string
from collections.abc import Iterator, Mapping

from minuit_shell.fortran.cernlib.native import native_types
from minuit_shell.fortran.dialect import Statement, items_of
from minuit_shell.fortran.routines import TYPE, Routine, is_declaration

_TYPED = re.compile(rf"({TYPE})(?:(?:,[^:]*)?::|,)?(.*)")
_FUNCTION = re.compile(rf"({TYPE})?function([a-z]\w*)(\*\d+)?(\(.*\))?")
_USE = re.compile(r"use(?!iso_|ieee_)[\w$,/]+")  # of COMMON blocks, which are declared as well
_SYSTEM = r"\b(?:systemf?|execute_command_line)\s*\("
_HBOOK_FUNCTION = re.compile(r"h(?:ij?e?|if|xy?e?|sum|max|min|stati|rndm1)|rndm")
_SYNONYMS = {"doubleprecision": "real*8", "real*4": "real", "integer*4": "integer"}


def with_laxness_mended(routine: Routine, known: Mapping[str, Routine]) -> Routine:
    heading, *body = routine.statements
    if (function := _FUNCTION.fullmatch(heading.code)) and not function[4]:
        heading = heading._replace(text=heading.text + "()")
    body = [_respelt(statement, known) for statement in body if not _USE.fullmatch(statement.code)]
    routine = routine._replace(statements=(heading, *body))
    types = dict(_untyped_names(routine)) | dict(_mistyped_functions(routine, known))
    if not known.keys() & {"system", "systemf"} and _runs_shell(routine):
        body = [_through_the_shell(statement) for statement in body]
        types |= {"minuit_system": "integer", "minuit_status": "integer"}
    said = {(_canonical(function[1]), function[2])} if function and function[1] else set()
    body = [kept for statement in body for kept in _without(statement, types, said)]
    added = (Statement("", f"{kind} {name}", heading.place) for name, kind in types.items())
    return routine._replace(statements=(heading, *added, *body))


def _respelt(statement: Statement, known: Mapping[str, Routine]) -> Statement:
    """PARAMETER may lack its brackets, and a function may be called as a subroutine."""
    text = statement.text
    if bare := re.fullmatch(r"parameter\s+(\w+\s*=.*)", text, re.IGNORECASE):
        return statement._replace(text=f"parameter ({bare[1]})")
    call = re.search(r"\bcall\s+((\w+)\s*(\(.*\))?)$", statement.masked)
    if call and call[2] in known and _FUNCTION.fullmatch(known[call[2]].statements[0].code):
        value = text[call.start(1) :] + ("" if call[3] else "()")
        return statement._replace(text=f"{text[: call.start()]}call minuit_discard({value})")
    return statement


def typed_names(routine: Routine) -> dict[str, str]:
    """The type of each name in a type statement."""
    return {
        _name(item): found[1] + "".join(re.findall(r"^\w+(\*\d+)", item))
        for statement in routine.statements[1:]
        if is_declaration(statement) and (found := _TYPED.fullmatch(statement.code))
        for item in items_of(found[2])
    }


def _untyped_names(routine: Routine) -> Iterator[tuple[str, str]]:
    """Under IMPLICIT NONE, a name that is declared in some way gets the type of its initial."""
    if _implicit_types(routine):
        return
    heading, *body = routine.statements
    function = _FUNCTION.fullmatch(heading.code)
    names = re.findall(r"[\w$]+", heading.code.partition("(")[2].rpartition("(")[2])
    names = [n for n in names if not any(re.search(rf"call{n}\b", s.code) for s in body)]
    names += [function[2]] if function and not function[1] else []
    for statement in filter(is_declaration, body):
        if found := re.fullmatch(r"(?:common|dimension)(.*)|parameter\((.*)\)", statement.code):
            names += map(
                _name, items_of(re.sub(r"/[\w$]*/", ",", found[1] or "") or found[2] or "")
            )
    typed = typed_names(routine)
    yield from ((n, _usual_type(n)) for n in names if n[:1].isalpha() and n not in typed)


def _mistyped_functions(
    routine: Routine, known: Mapping[str, Routine]
) -> Iterator[tuple[str, str]]:
    """A function has the type that it gives itself, whatever its caller thinks."""
    own = {*routine.names, *re.findall(r"\w+", routine.statements[0].code)}
    for name in sorted(routine.callees - own - {vector.name for vector in routine.vectors}):
        actual = _result_type(known[name], name) if name in known else _library_type(name)
        if actual and actual != _type_of(name, routine) and _is_function_in(routine, name):
            yield name, actual


def _library_type(name: str) -> str | None:
    if name == "hexist":
        return "logical"
    return "real" if _HBOOK_FUNCTION.fullmatch(name) else native_types().get(name)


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
    return None if not kind or kind.startswith("character") else _canonical(kind)


def _type_of(name: str, routine: Routine) -> str | None:
    kind = typed_names(routine).get(name) or _implicit_types(routine).get(name[0])
    return kind and _canonical(kind)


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


def _without(
    statement: Statement, retyped: Mapping[str, str], said: set[tuple[str, str]]
) -> Iterator[Statement]:
    """A type statement, less the names that get another type, and those that have this one."""
    found = _TYPED.fullmatch(statement.code) if is_declaration(statement) else None
    if not found or any(mark in statement.code for mark in ("::", "/", "'")):
        yield statement
        return
    kind, items = _canonical(found[1]), items_of(found[2])
    kept = [item for item in items if _name(item) not in retyped and (kind, item) not in said]
    said.update((kind, spelling) for item in items for spelling in (item, _name(item)))
    if kept:
        yield statement if kept == items else statement._replace(text=f"{kind} {','.join(kept)}")


def _canonical(kind: str) -> str:
    return _SYNONYMS.get(kind, kind)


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
