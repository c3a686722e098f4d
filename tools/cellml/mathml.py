"""Content MathML as formulas. Rare functions are written out in the common ones."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial, reduce

from .document import MATHML, Element
from .errors import InputError, Notices, Place
from .evaluation import folded
from .expression import FALSE, ONE, TRUE, ZERO, Expr, Variable, apply, number

_TWO = number(2.0)
_exp, _log, _sqrt, _floor = (partial(apply, name) for name in ("exp", "log", "sqrt", "floor"))


def _truncated(x: Expr) -> Expr:
    return apply("if", apply("<", x, ZERO), -_floor(-x), _floor(x))


def _asinh(x: Expr) -> Expr:
    return apply("if", apply("<", x, ZERO), -_log(_sqrt(x * x + ONE) - x),
                 _log(_sqrt(x * x + ONE) + x))


_UNARY: dict[str, Callable[[Expr], Expr]] = {
    **{name: partial(apply, name) for name in ("exp", "abs", "floor", "sin", "cos", "tanh")},
    **{"arc" + name: partial(apply, "a" + name) for name in ("sin", "cos", "tan")},
    "ln": _log,
    "ceiling": lambda x: -_floor(-x),
    "tan": lambda x: apply("sin", x) / apply("cos", x),
    "sinh": lambda x: (_exp(x) - _exp(-x)) / _TWO,
    "cosh": lambda x: (_exp(x) + _exp(-x)) / _TWO,
    "arcsinh": _asinh,
    "arccosh": lambda x: _log(x + _sqrt(x * x - ONE)),
    "arctanh": lambda x: _log((ONE + x) / (ONE - x)) / _TWO,
}
_RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan",
                "sech": "cosh", "csch": "sinh", "coth": "tanh"}
_BINARY: dict[str, Callable[[Expr, Expr], Expr]] = {
    "minus": lambda a, b: a - b,
    "divide": lambda a, b: a / b,
    "power": lambda a, b: _exp(b) if a.value == math.e else apply("pow", a, folded(b)),
    "quotient": lambda a, b: _truncated(a / b),
    "rem": lambda a, b: a - b * _truncated(a / b),
}
_CHAINED: dict[str, Callable[[Expr, Expr], Expr]] = {
    "plus": lambda a, b: a + b,
    "times": lambda a, b: a * b,
    "min": lambda a, b: apply("if", apply("<", b, a), b, a),
    "max": lambda a, b: apply("if", apply(">", b, a), b, a),
}
_LOGICAL: dict[str, Callable[[Expr, Expr], Expr]] = {
    "and": partial(apply, "&&"),
    "or": partial(apply, "||"),
    "xor": lambda a, b: apply("&&", apply("||", a, b), apply("!", apply("&&", a, b))),
}
_RELATIONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}
_SYMBOLS = {"pi": number(math.pi), "exponentiale": number(math.e), "true": TRUE, "false": FALSE,
            "infinity": number(math.inf), "notanumber": number(math.nan)}
_QUALIFIERS = {"diff": ("bvar", "degree"), "root": ("degree",), "log": ("logbase",)}


@dataclass(eq=False)
class Equation:
    """Its sides may hold derivatives: the operation "diff" of a variable and time."""

    left: Expr
    right: Expr
    place: Place


def _content(element: Element) -> list[Element]:
    """The children that carry meaning, with <semantics> unwrapped."""
    result = []
    for child in element.children:
        if child.tag == "semantics":
            result += _content(child)
        elif not child.tag.startswith("annotation") and child.tag != "RDF":
            result.append(child)
    if stray := "".join(element.texts).strip():
        raise InputError(element.place, f"<{element.tag}> holds the bare text '{stray[:40]}'. "
                         "Put numbers in <cn> and names in <ci>.")
    return result


def _expect(element: Element, name: str, found: int, wanted: int) -> None:
    if found != wanted:
        raise InputError(element.place, f"<{name}> has {found} operands here. Give it {wanted}.")


def _unsupported(element: Element) -> InputError:
    return InputError(element.place, f"the MathML element <{element.tag}> cannot be converted "
                      "here. Write the formula with the elements that docs/cellml.md lists.")


def _literal(element: Element) -> float:
    kind = element.attributes.get("type", "real")
    parts = [text.strip() for text in element.texts]
    if element.attributes.get("base", "10") == "10":
        if kind in ("real", "integer", "double", "e-notation") and len(parts) == 1:
            return element.real(parts[0])
        if kind == "e-notation" and len(parts) == 2:
            return element.real("e".join(parts))
        if kind == "rational" and len(parts) == 2 and element.real(parts[1]) != 0.0:
            return element.real(parts[0]) / element.real(parts[1])
    raise InputError(element.place, f"this <cn> of type '{kind}' cannot be read. Write a decimal "
                     "number, or two with <sep/> for the types e-notation and rational.")


def _opposed(a: Expr, b: Expr) -> bool:
    """Whether two conditions cover all cases, except perhaps the border between them."""
    sides = {a.op[0], b.op[0]}
    if a.args == b.args:
        return sides in ({"<", ">"}, {"=", "!"})
    return a.args == b.args[::-1] and sides in ({"<"}, {">"})


class Reader:
    """Reads the mathematics of one component."""

    def __init__(self, variables: Mapping[str, Variable], notices: Notices) -> None:
        self._variables = variables
        self._notices = notices

    def equations(self, math_element: Element) -> Iterator[Equation]:
        if math_element.namespace != MATHML:
            raise InputError(math_element.place, f'<math> lacks xmlns="{MATHML}". Add it.')
        for element in _content(math_element):
            parts = _content(element) if element.tag == "apply" else []
            if len(parts) != 3 or parts[0].tag != "eq":
                raise InputError(element.place, f"this <{element.tag}> is not an equation. "
                                 "In <math>, apply <eq/> to two sides.")
            yield Equation(self._number(parts[1]), self._number(parts[2]), element.place)

    def _number(self, element: Element) -> Expr:
        formula = self._read(element)
        return apply("if", formula, ONE, ZERO) if formula.is_condition else formula

    def _condition(self, element: Element) -> Expr:
        formula = self._read(element)
        return formula if formula.is_condition else apply("!=", formula, ZERO)

    def _inside(self, element: Element) -> Expr:
        parts = _content(element)
        _expect(element, element.tag, len(parts), 1)
        return self._number(parts[0])

    def _read(self, element: Element) -> Expr:
        if element.tag == "cn":
            return number(_literal(element))
        if element.tag == "ci":
            name = "".join(element.texts).strip()
            if name not in self._variables:
                raise InputError(element.place, f"'{name}' is not a variable of this component. "
                                 "Declare it with <variable>.")
            return self._variables[name].ref
        if element.tag in _SYMBOLS:
            return _SYMBOLS[element.tag]
        if element.tag == "piecewise":
            return self._piecewise(element)
        if element.tag != "apply" or not (parts := _content(element)):
            raise _unsupported(element)
        if len(parts) == 1 and parts[0].tag in ("piecewise", "apply", "ci", "cn"):
            return self._read(parts[0])  # as some editors write brackets
        head = parts[0]
        qualifiers = {p.tag: p for p in parts[1:] if p.tag in _QUALIFIERS.get(head.tag, ())}
        operands = [p for p in parts[1:] if p not in qualifiers.values()]
        if head.tag in _QUALIFIERS:
            _expect(element, head.tag, len(operands), 1)
            return self._qualified(head, qualifiers, self._number(operands[0]))
        if head.tag in (*_LOGICAL, "not", "implies"):
            return _logical(head, [self._condition(operand) for operand in operands])
        return _function(head, lambda: [self._number(operand) for operand in operands])

    def _qualified(self, head: Element, qualifiers: dict[str, Element], x: Expr) -> Expr:
        if head.tag == "log":
            base = self._inside(qualifiers["logbase"]) if qualifiers else number(10.0)
            return _log(x) / _log(base)
        if head.tag == "root":
            degree = folded(self._inside(qualifiers["degree"])) if qualifiers else _TWO
            if degree.value % 2.0 == 1.0:
                size = apply("pow", apply("abs", x), folded(ONE / degree))
                return apply("if", apply("<", x, ZERO), -size, size)
            return _sqrt(x) if degree == _TWO else apply("pow", x, folded(ONE / degree))
        parts = _content(qualifiers.pop("bvar")) if "bvar" in qualifiers else []
        for order in [*parts, *qualifiers.values()]:
            if order.tag == "degree" and self._inside(order) != ONE:
                raise InputError(order.place, "<diff> has a <degree> other than 1. Write the "
                                 "equation as several of first order.")
        times = [self._read(part) for part in parts if part.tag != "degree"]
        if len(times) != 1 or not times[0].variable or not x.variable:
            raise InputError(head.place, "<diff> is not that of a variable by one <bvar>. "
                             "Differentiate a <ci> with respect to time.")
        return Expr("diff", (x, times[0]))

    def _piecewise(self, element: Element) -> Expr:
        pieces: list[tuple[Expr, Expr]] = []
        otherwise = None
        for child in _content(element):
            if child.tag == "piece":
                parts = _content(child)
                _expect(child, "piece", len(parts), 2)
                pieces.append((self._condition(parts[1]), self._number(parts[0])))
            elif child.tag == "otherwise" and otherwise is None:
                otherwise = self._inside(child)
            else:
                raise _unsupported(child)
        if otherwise is None:
            if not pieces:
                raise InputError(element.place, "<piecewise> is empty. Give it a <piece>.")
            if any(_opposed(pieces[-1][0], condition) for condition, _ in pieces[:-1]):
                otherwise = pieces.pop()[1]
            else:
                self._notices.add(element.place, "<piecewise> has no <otherwise>; it is 0 where "
                                  "no piece applies")
                otherwise = ZERO
        return reduce(lambda rest, piece: apply("if", *piece, rest), reversed(pieces), otherwise)


def _logical(head: Element, args: list[Expr]) -> Expr:
    if head.tag in _LOGICAL and args:
        return reduce(_LOGICAL[head.tag], args)
    _expect(head, head.tag, len(args), 1 if head.tag == "not" else 2)
    return apply("!", args[0]) if head.tag == "not" else apply("||", apply("!", args[0]), args[1])


def _function(head: Element, operands: Callable[[], list[Expr]]) -> Expr:
    name = head.tag
    plain = name.removeprefix("arc")
    if plain not in _RECIPROCALS and name not in (
            *_UNARY, *_BINARY, *_CHAINED, *_RELATIONS, "factorial"):
        raise _unsupported(head)
    args = operands()
    if name in _CHAINED and args:
        return reduce(_CHAINED[name], args)
    if name in _RELATIONS and len(args) > 1:
        return reduce(_LOGICAL["and"], map(partial(apply, _RELATIONS[name]), args, args[1:]))
    if name == "minus" and len(args) == 1:
        return -args[0]
    _expect(head, name, len(args), 2 if name in (*_BINARY, *_CHAINED, *_RELATIONS) else 1)
    if name in _BINARY:
        return _BINARY[name](*args)
    if name in _UNARY:
        return _UNARY[name](args[0])
    if name in _RECIPROCALS:
        return ONE / _UNARY[_RECIPROCALS[name]](args[0])
    if name != "factorial":
        return _UNARY["arc" + _RECIPROCALS[plain]](ONE / args[0])
    count = folded(args[0])
    if count.op != "number" or count.value not in range(171):
        raise InputError(head.place, "<factorial> is not that of a whole number from 0 to 170. "
                         "Write the product out.")
    return number(math.factorial(int(count.value)))
