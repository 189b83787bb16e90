"""What each parameter does in a formula, as far as that suggests values to try for it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from minuit_shell.models.expressions import Node

_SUM, _PRODUCT = ("+", "-"), ("*", "/", "negative")
_ALGEBRA = (*_SUM, *_PRODUCT, "square", "**", "abs")
_TAIL_STARTS = (1.5, -1.5, 0.8), (3.0, 8.0)  # alpha and n of a Crystal Ball


class Kind(Enum):
    SHIFT = auto()  # it moves the zero of its term, as m in x − m
    SCALE = auto()  # it stretches its term, as τ in x/τ
    BASE = auto()  # it is raised to the power of its term
    NUMBER = auto()  # such as an exponent


class Role(NamedTuple):
    kind: Kind
    parameter: int
    term: Node
    in_density: bool = False
    in_wave: bool = False  # within a sine or a cosine
    numbers: tuple[float, ...] = (1.0, -1.0, 2.0, -2.0, 0.5, -0.5, 4.0, -4.0, 0.1)


def linear_parameters(root: Node, candidates: Iterable[int]) -> list[int]:
    """As many as the formula is linear in together. Of a product's, the outermost is taken."""
    nodes = list(root.walk())
    depths = {root: 0}
    for node in reversed(nodes):
        for operand in node.operands:
            step = operand.operation in _SUM and node.operation not in _SUM
            depths[operand] = depths[node] + step
    reach = {place: max(depths[n] for n in nodes if n.parameter == place) for place in candidates}
    chosen: list[int] = []
    for place in sorted(reach, key=reach.__getitem__):
        if _is_linear(nodes, {*chosen, place}):
            chosen.append(place)
    return chosen


def intercepts(root: Node, candidates: Iterable[int], linear: list[int]) -> dict[int, Node]:
    """Each a in a term exp(a + ...), whose factor eᵃ is linear too; with that exponent."""
    found, nodes, taken = {}, list(root.walk()), set[int | Node](linear)
    for node in (node for node in nodes if node.operation == "exp"):
        for place in candidates:
            is_single = sum(n.parameter == place for n in nodes) == 1 and place not in taken
            is_added = any(n.parameter == place for n in _added(node.operands[0]))
            if is_single and is_added and _is_linear(nodes, {*taken, node}):
                found[place] = node.operands[0]
                taken |= {node}
                break
    return found


def fractions(root: Node, candidates: Iterable[int], linear: list[int]) -> dict[int, int]:
    """Each f in a term N·(f·a + (1 − f)·b), where N·f is linear too; with its N."""
    found: dict[int, int] = {}
    nodes = list(root.walk())
    uses = Counter(node.parameter for node in nodes)
    for product in (node for node in nodes if node.operation in _PRODUCT):
        members = (member.parameter for member in _members(product, _PRODUCT))
        factor = next((p for p in members if p in linear and uses[p] == 1), None)
        if factor is not None:
            within = Counter(node.parameter for node in product.walk())
            for place in (p for p in candidates if p not in linear and within[p] == uses[p]):
                if _is_linear(nodes, {*linear, *found, place} - {factor, *found.values()}):
                    found[place] = factor
    return found


def roles_in(root: Node, parameters: Iterable[int]) -> list[list[Role]]:
    """One role for each parameter, in groups that must be tried together, the innermost first."""
    waiting, roles = list(parameters), []
    for role in _roles(root):
        if role.parameter in waiting:
            waiting.remove(role.parameter)
            roles.append(role)
    groups: list[list[Role]] = []
    for role in roles:
        within = set(_algebra_of(role.term))
        partners = (
            group
            for group in groups
            if len(group) == 1
            and {group[0].kind, role.kind} == {Kind.SHIFT, Kind.SCALE}
            and group[0].term in within
        )
        if group := next(partners, None):
            group.append(role)
        else:
            groups.append([role])
    return groups + [[Role(Kind.NUMBER, place, root)] for place in waiting]


def _is_linear(nodes: list[Node], unknowns: set[int] | set[int | Node]) -> bool:
    degrees: dict[Node, int] = {}
    for node in nodes:
        own = [degrees[operand] for operand in node.operands]
        if node in unknowns or node.parameter in unknowns:
            degrees[node] = 1 + any(own)
        elif node.operation in (*_SUM, "negative"):
            degrees[node] = max(own)
        elif node.operation == "*" or (node.operation == "/" and not own[1]):
            degrees[node] = sum(own)
        else:
            degrees[node] = 2 * any(own)
    return degrees[nodes[-1]] < 2


def _roles(root: Node) -> Iterator[Role]:
    """The most telling come first: those within densities, and then from the inside out."""
    nodes = [node for node in root.walk() if node.operands and node.columns]
    parents = {operand: node for node in nodes for operand in node.operands}
    waves = {
        n
        for node in nodes
        if node.operation in ("sin", "cos")
        for n in _algebra_of(node.operands[0])
    }
    for node in (node for node in nodes if node.function.is_density):
        x, location, width, *others = node.operands
        offset = Node("-", x, location)
        yield from (Role(Kind.SHIFT, p, offset, True) for p in _pure(location))
        yield from (Role(Kind.SCALE, p, Node("/", offset, width), True) for p in _pure(width))
        for other, numbers in zip(others, _TAIL_STARTS, strict=False):
            yield from (Role(Kind.NUMBER, p, node, numbers=numbers) for p in _pure(other))
    for node in nodes:
        family = _SUM if node.operation in _SUM else _PRODUCT if node.operation in _PRODUCT else ()
        if node in parents and parents[node].operation in family:
            continue  # the whole sum or product is looked at
        if family:
            members = list(_members(node, family))
            varying = next(member for member in members if member.columns)
            for member, place in ((m, p) for m in members for p in _pure(m)):
                if family is _PRODUCT:
                    yield Role(Kind.SCALE, place, node, in_wave=node in waves)
                elif _is_linear(list(member.walk()), {place}):
                    yield Role(Kind.SHIFT, place, node, in_wave=node in waves)
                else:  # as g in x² + g²
                    yield Role(Kind.SCALE, place, Node("/", varying, member))
        elif node.operation == "**":
            base, exponent = node.operands
            yield from (Role(Kind.BASE, place, exponent) for place in _pure(base))
        elif node.operation in ("<", "<=", ">", ">=", "min", "max"):
            difference = Node("-", *node.operands[:2])
            yield from (
                Role(Kind.SHIFT, p, difference) for n in node.operands[:2] for p in _pure(n)
            )


def _pure(node: Node) -> list[int]:
    """The parameters of a node that holds no column."""
    return [] if node.columns else sorted(node.parameters)


def _members(node: Node, family: tuple[str, ...]) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        if (node := waiting.pop()).operation in family:
            waiting += node.operands[::-1]
        else:
            yield node


def _added(node: Node) -> Iterator[Node]:
    """The terms of a sum that have a plus sign."""
    waiting = [node]
    while waiting:
        if (node := waiting.pop()).operation in _SUM:
            waiting += node.operands if node.operation == "+" else node.operands[:1]
        else:
            yield node


def _algebra_of(node: Node) -> Iterator[Node]:
    """A node and all below it, but not within any function."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting += node.operands if node.operation in _ALGEBRA else ()
