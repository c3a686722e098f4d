"""The values of formulas, with infinities and NaN where C++ gives them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping

from .expression import COMPARISONS, Expr, Variable, apply, number


def _divide(a: float, b: float) -> float:
    return a / b if b != 0.0 else a * math.copysign(math.inf, b)


def _power(a: float, b: float) -> float:
    return math.inf if a == 0.0 and b < 0.0 else math.pow(a, b)


def _bernoulli(x: float) -> float:
    return 1.0 if x == 0.0 else 0.0 if x > 709.0 else x / math.expm1(x)


_FUNCTIONS: dict[str, Callable[..., float]] = {
    **COMPARISONS,
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": _divide, "neg": operator.neg,
    "&&": lambda a, b: bool(a and b), "||": lambda a, b: bool(a or b), "!": operator.not_,
    "true": lambda: 1.0, "false": lambda: 0.0,
    "pow": _power, "sqrt": math.sqrt, "exp": math.exp, "abs": abs, "bernoulli": _bernoulli,
    "log": lambda x: -math.inf if x == 0.0 else math.log(x),
    "floor": lambda x: float(math.floor(x) if math.isfinite(x) else x),
    "sin": math.sin, "cos": math.cos, "tanh": math.tanh,
    "asin": math.asin, "acos": math.acos, "atan": math.atan,
}


class Point:
    """Evaluates formulas where some variables are given, and the rest follow their definitions."""

    def __init__(self, given: Mapping[Variable, float] | None = None) -> None:
        self._values = dict(given or {})

    def __call__(self, formula: Expr) -> float:
        variable = formula.variable
        if variable:
            if variable not in self._values:
                self._values[variable] = (
                    self(variable.definition) if variable.definition else math.nan)
            return self._values[variable]
        if formula.op == "number":
            return formula.value
        if formula.op == "if":
            return self(formula.args[1 if self(formula.args[0]) else 2])
        args = [self(arg) for arg in formula.args]
        try:
            return _FUNCTIONS[formula.op](*args)
        except OverflowError:
            return math.inf
        except ValueError:
            return math.nan


def folded(formula: Expr) -> Expr:
    """A number in place of a formula that has only numbers."""
    if formula.is_condition or formula.variables():
        return formula
    return number(Point()(formula))


def with_defaults(formula: Expr) -> Expr:
    """What remains of a formula, in time and the states, when constants have the file's values."""
    known: dict[Variable, Expr] = {}

    def visit(part: Expr) -> Expr:
        variable = part.variable
        if variable and variable.definition:
            if variable not in known:
                known[variable] = visit(variable.definition)
            return known[variable]
        if not part.args:
            return part
        part = apply(part.op, *[visit(arg) for arg in part.args])
        return folded(part) if all(arg.op == "number" for arg in part.args) else part

    return visit(formula)
