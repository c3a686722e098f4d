"""Removes 0/0 from quotients of u and exp(u) - 1, by writing them with bernoulli(u)."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TypeVar

from .algebra import Line, as_line, cancelled, factors, product
from .evaluation import Point
from .expression import ONE, ZERO, Expr, Inputs, Variable, apply, number, reach
from .system import System

Found = TypeVar("Found")
_DEEPEST = 4  # definitions within definitions that are searched for a factor
_WIDEST_GUARD = 0.02  # in u; a wider special case is taken to be meant


def _unfolded(formula: Expr) -> Expr:
    """A variable's formula in its place; a constant stays, since the user may change it."""
    while formula.variable and formula.variable.definition and not formula.variable.is_constant:
        formula = formula.variable.definition
    return formula


def _replacements(formula: Expr, above: bool, change: Callable[[Expr], tuple[Expr, Found] | None],
                  depth: int = _DEEPEST) -> Iterator[tuple[Expr, Found]]:
    """The formula with one factor changed, for each on one side of the fraction bar that can be."""
    if above and (changed := change(formula)):
        yield changed
    elif formula.op in ("*", "/", "neg"):
        for i, arg in enumerate(formula.args):
            side = above != (formula.op == "/" and i == 1)
            for new, found in _replacements(arg, side, change, depth):
                yield apply(formula.op, *formula.args[:i], new, *formula.args[i + 1:]), found
    elif formula.op == "pow" and formula.args[1].value in (-1.0, 2.0):
        base = formula.args[0]
        written_out = base * base if formula.args[1].value > 0.0 else ONE / base
        yield from _replacements(written_out, above, change, depth)
    elif depth > 0 and (definition := _unfolded(formula)) is not formula:
        yield from _replacements(definition, above, change, depth - 1)


def _as_exponential(formula: Expr) -> tuple[Expr, Expr]:
    """k and a of the formula as k * exp(a), where a may be zero."""
    negative, above, below = factors(_unfolded(formula))
    for i, factor in enumerate(above):
        if (inner := _unfolded(factor)).op == "exp":
            size = product(above[:i] + above[i + 1:]) / product(below)
            return -size if negative else size, inner.args[0]
    return formula, ZERO


def _exp_minus_one(formula: Expr) -> tuple[Expr, Expr] | None:
    """k and u of the formula as k * (exp(u) - 1), if it is that."""
    if formula.op not in ("+", "-"):
        return None
    (k, a), (other_k, b) = map(_as_exponential, formula.args)
    if a == b or cancelled(k) != cancelled(other_k if formula.op == "-" else -other_k):
        return None
    if ZERO in (a, b):
        return (k, a) if b == ZERO else (-k, b)
    return k * apply("exp", b), a - b


class _Repair:
    def __init__(self, system: System) -> None:
        self._inputs = Inputs()
        self._start = system.start()
        # Two formulas that agree at arbitrary states and constants are the same formula.
        generator = random.Random(0)
        constants = {v: Point()(v.ref) for v in system.variables if v.is_constant}
        states, constants = ({v: x * generator.uniform(0.8, 0.9) + generator.uniform(0.01, 0.02)
                              for v, x in values.items()} for values in (self._start, constants))
        self._with_defaults = Point(states)
        self._with_any_constants = Point({**states, **constants})
        self.count = 0

    def __call__(self, formula: Expr) -> Expr:
        if formula.op == "if":
            return self._without_guard(formula)
        while formula.op in ("*", "/", "neg") and (repaired := self._quotient(formula)):
            self.count += 1
            formula = repaired
        return formula

    def _lines(self, u: Expr) -> Iterator[tuple[Variable, Line]]:
        """Each variable in which u is a line of constant slope, outermost first."""
        for x in reversed(reach(u)):
            if self._inputs(x.ref) and (line := as_line(u, x)) and self._is_steady(line.slope):
                yield x, line

    def _is_steady(self, slope: Expr) -> bool:
        return not self._inputs(slope) and self._with_defaults(slope) != 0.0

    def _quotient(self, formula: Expr) -> Expr | None:
        for above in (False, True):
            for rest, u in islice(_replacements(formula, above, _exp_minus_one), 8):
                if not self._inputs(u):
                    continue
                lines = list(self._lines(u))
                for result, condition in _replacements(
                        rest, not above, lambda factor: self._divided(factor, lines)):
                    b = apply("bernoulli", u)
                    result = cancelled(result / b if above else result * b)
                    return apply("if", condition, result, formula)
        return None

    def _divided(self, formula: Expr, lines: list[tuple[Variable, Line]],
                 depth: int = 2) -> tuple[Expr, Expr] | None:
        """formula / u without a division by u, and the condition on constants that it needs."""
        if formula.op not in ("+", "-", "variable") or not self._inputs(formula):
            return None
        for x, u in lines:
            line = as_line(formula, x)
            if line and self._is_steady(line.slope):
                a, b = line.intercept * u.slope, u.intercept * line.slope
                ratio = cancelled(line.slope / u.slope)
                if all(math.isclose(at(a), at(b), rel_tol=1e-12)
                       for at in (self._with_defaults, self._with_any_constants)):
                    return ratio, apply("true")
                if not self._inputs(a - b) and math.isclose(
                        self._with_defaults(a), self._with_defaults(b), rel_tol=1e-12):
                    # Other constants would move the zeros apart, and make a true pole.
                    return ratio, apply("<=", apply("abs", a - b), number(1e-12) * apply("abs", a))
        if formula.op == "variable" or depth == 0:
            return None
        terms = []
        for term in formula.args:
            found = next(_replacements(
                term, True, lambda factor: self._divided(factor, lines, depth - 1)), None)
            if not found:
                return None
            terms.append(found)
        return (apply(formula.op, *(term for term, _ in terms)),
                apply("&&", *(condition for _, condition in terms)))

    def _without_guard(self, formula: Expr) -> Expr:
        """Drops the file's own special case around a repaired zero, which has a wrong slope."""
        condition = formula.args[0]
        if not self._inputs(condition):
            return formula
        for arm, usual in ((formula.args[2], False), (formula.args[1], True)):
            parts = [arm, *(_unfolded(variable.ref) for variable in arm.variables())]
            for u in (n.args[0] for part in parts for n in part.walk() if n.op == "bernoulli"):
                if any(self._guards(condition, usual, arm, x, line) for x, line in self._lines(u)):
                    return arm
        return formula

    def _guards(self, condition: Expr, usual: bool, arm: Expr, x: Variable, u: Line) -> bool:
        if any(not v.definition and v is not x for v in reach(condition, u.intercept, stop=x)):
            return False
        slope = self._with_defaults(u.slope)
        root = -self._with_defaults(u.intercept) / slope

        def at(value: float) -> Point:
            return Point({**self._start, x: value})

        # The rounded root tells a test for equality.
        inside = any(bool(at(value)(condition)) != usual for value in (root, float(f"{root:.12g}")))
        away = (root + side * _WIDEST_GUARD * 1.1 ** n / slope for n in range(90)
                for side in (-1.0, 1.0))
        return (inside and math.isfinite(at(root)(arm))
                and all(bool(at(value)(condition)) == usual for value in away))


def remove_singularities(system: System) -> int:
    """Returns how many it removed."""
    repair = _Repair(system)
    system.rewrite(repair)
    return repair.count
