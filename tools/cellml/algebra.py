"""Rearranging formulas: linear dependence, products, and solving for one unknown."""

from __future__ import annotations

import math
from functools import reduce
from operator import mul
from typing import NamedTuple

from .expression import ONE, ZERO, Expr, Variable, apply, number


class Line(NamedTuple):
    """intercept + slope * x"""

    intercept: Expr
    slope: Expr


class _NotLinear(Exception):
    pass


def as_line(formula: Expr, x: Variable, *, x_in_conditions: bool = False) -> Line | None:
    """The formula as a line in x, seen through the definitions of variables, if it is one."""
    known = {x: Line(ZERO, ONE)}

    def visit(part: Expr) -> Line:
        variable = part.variable
        if variable:
            if variable not in known:
                line = visit(variable.definition) if variable.definition else Line(part, ZERO)
                known[variable] = Line(part, ZERO) if line.slope == ZERO else line
            return known[variable]
        if x_in_conditions and part.is_condition:
            return Line(part, ZERO)
        lines = [visit(arg) for arg in part.args]
        if all(line.slope == ZERO for line in lines):
            return Line(part, ZERO)
        intercepts, slopes = [line.intercept for line in lines], [line.slope for line in lines]
        if part.op in ("+", "-", "neg"):
            slope = apply(part.op, *slopes)
        elif part.op == "*" and ZERO in slopes:
            slope = slopes[0] * intercepts[1] + intercepts[0] * slopes[1]
        elif part.op == "/" and slopes[1] == ZERO:
            slope = slopes[0] / intercepts[1]
        elif part.op == "if":
            slope = apply("if", intercepts[0], *slopes[1:])
        else:
            raise _NotLinear
        return Line(apply(part.op, *intercepts), slope)

    try:
        return visit(formula)
    except _NotLinear:
        return None


class Factors(NamedTuple):
    negative: bool
    above: list[Expr]
    below: list[Expr]


def factors(formula: Expr) -> Factors:
    """The sign, numerator and denominator of nested products and quotients."""
    if formula.is_negative:
        inner = factors(-formula)
        return Factors(not inner.negative, inner.above, inner.below)
    if formula.op not in ("*", "/"):
        return Factors(False, [] if formula == ONE else [formula], [])
    a, b = (factors(arg) for arg in formula.args)
    above, below = (b.above, b.below) if formula.op == "*" else (b.below, b.above)
    return Factors(a.negative != b.negative, a.above + above, a.below + below)


def product(parts: list[Expr]) -> Expr:
    return reduce(mul, parts, ONE)


def cancelled(formula: Expr) -> Expr:
    """A quotient without its common factors, and with its numbers joined into one."""
    negative, above, below = factors(formula)
    for factor in list(above):
        if factor in below:
            above.remove(factor)
            below.remove(factor)
    top, bottom = (math.prod(factor.value for factor in side if factor.op == "number")
                   for side in (above, below))
    if bottom == 0.0:
        return formula
    above, below = ([factor for factor in side if factor.op != "number"] for side in (above, below))
    size = number(float(f"{top / bottom:.16g}"))
    result = product([size, *above]) / product(below)
    return -result if negative else result


def solved(left: Expr, right: Expr, unknown: Expr) -> Expr | None:
    """Solves left = right for an unknown that appears once, within sums and products only."""
    if sum(node == unknown for side in (left, right) for node in side.walk()) != 1:
        return None
    if unknown in right.walk():
        left, right = right, left
    while left != unknown:
        if left.op == "neg":
            left, right = left.args[0], -right
            continue
        if left.op not in ("+", "-", "*", "/"):
            return None
        a, b = left.args
        if unknown in a.walk():
            left, right = a, apply({"+": "-", "-": "+", "*": "/", "/": "*"}[left.op], right, b)
        else:
            inverses = {"+": right - a, "-": a - right, "*": right / a, "/": a / right}
            left, right = b, inverses[left.op]
    return right
