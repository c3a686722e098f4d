"""Formulas as C++ that serves double, Pack and Dual."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from .algebra import factors, product
from .expression import COMPARISONS, ONE, Expr, Variable, apply, number

_CHOICE, _LOGICAL, _COMPARISON, _SUM, _PRODUCT, _UNARY, _ATOM = range(7)
_LARGEST_WHOLE_POWER = 32


class _Code(NamedTuple):
    text: str
    binding: int

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def literal(value: float) -> str:
    if math.isnan(value):
        return "NAN"
    return repr(float(value)) if math.isfinite(value) else "-" * (value < 0.0) + "HUGE_VAL"


def _logistic_of(formula: Expr) -> Expr | None:
    """x if the formula is 1 + exp(-x)."""
    if formula.op == "+" and ONE in formula.args:
        for term in formula.args:
            if term.op == "exp":
                return -term.args[0]
    return None


class Printer:
    """A formula has the type `Real` if `varies` says so, and `double` otherwise."""

    def __init__(self, names: Mapping[Variable, str], varies: Callable[[Expr], bool]) -> None:
        self._names = names
        self.varies = varies
        self.functions: set[str] = set()  # those of myofem that the code so far calls

    def __call__(self, formula: Expr) -> str:
        return self._code(formula).text

    def real(self, formula: Expr) -> str:
        return self._real(formula).text

    def _real(self, formula: Expr) -> _Code:
        code = self._code(formula)
        return code if self.varies(formula) else _Code(f"Real({code.text})", _ATOM)

    def _call(self, function: str, *args: str) -> _Code:
        self.functions.add(function.partition("<")[0])
        return _Code(f"{function}({', '.join(args)})", _ATOM)

    def _infix(self, op: str, a: Expr, b: Expr, binding: int) -> _Code:
        return _Code(f"{self._code(a).within(binding)} {op} {self._code(b).within(binding + 1)}",
                     binding)

    def _code(self, formula: Expr) -> _Code:
        op, args = formula.op, formula.args
        if formula.variable:
            return _Code(self._names[formula.variable], _ATOM)
        if op == "number":
            return _Code(literal(formula.value), _UNARY if formula.value < 0.0 else _ATOM)
        if op in ("+", "-"):
            return self._infix(op, args[0], args[1], _SUM)
        if op in ("*", "/", "neg"):
            return self._product(formula)
        if op == "pow":
            return self._power(*args)
        if op == "if":
            return self._choice(formula)
        if op == "floor" and args[0].op == "/":
            # Multiplying by the reciprocal could round a whole quotient down.
            return self._call(op, self._infix("/", args[0].args[0], args[0].args[1], _PRODUCT).text)
        return self._call(op, *map(self, args))

    def _product(self, formula: Expr) -> _Code:
        """Gathers the constant factors, so that they cost a pack one product and no division."""
        negative, above, below = factors(formula)
        if not any(map(self.varies, above)):
            # Unlike the quotient, the logistic function has finite derivatives where exp overflows.
            # It levels off there, which a numerator that overflows too would notice.
            for factor in list(below):
                if self.varies(factor) and (x := _logistic_of(factor)):
                    below.remove(factor)
                    above.append(Expr("logistic", (x,)))
        (top, rest), (bottom, divisors) = (
            ([f for f in side if not self.varies(f)], [f for f in side if self.varies(f)])
            for side in (above, below))
        if not top and bottom and rest:
            sign = "-" * negative
            text = f"{self._join(rest)} * ({sign}1.0 / {self._divisor(bottom)})"
        else:
            text = "-" * negative + self._join(top or rest)
            text += f" / {self._divisor(bottom)}" if bottom else ""
            text += f" * {self._join(rest)}" if top and rest else ""
        return _Code(text + "".join(f" / {self._divisor([f])}" for f in divisors), _PRODUCT)

    def _join(self, parts: list[Expr]) -> str:
        return " * ".join(self._code(part).within(_ATOM) for part in parts or [ONE])

    def _divisor(self, parts: list[Expr]) -> str:
        return self._join(parts) if len(parts) == 1 else f"({self._join(parts)})"

    def _power(self, base: Expr, exponent: Expr) -> _Code:
        if self.varies(exponent):
            if base.value > 0.0:
                return self._code(apply("exp", apply("log", base) * exponent))
            return self._call("pow", self.real(base), self(exponent))
        n = exponent.value
        if exponent.op != "number" or abs(n) > _LARGEST_WHOLE_POWER or (2.0 * n) % 1.0 != 0.0:
            return self._call("pow", self(base), self(exponent))
        if n < 0.0:
            return self._code(ONE / apply("pow", base, number(-n)))
        if n % 1.0 != 0.0:
            return self._code(product([apply("pow", base, number(n - 0.5)), apply("sqrt", base)]))
        return self._call("square" if n == 2.0 else f"power<{n:.0f}>", self(base))

    def _choice(self, formula: Expr) -> _Code:
        condition, a, b = formula.args
        arms = [(self._real if self.varies(formula) else self._code)(arm) for arm in (a, b)]
        if self.varies(condition):
            return self._call("select", self._condition(condition, True).text,
                              *(arm.text for arm in arms))
        return _Code(f"{self._condition(condition, False).text} ? {arms[0].within(_LOGICAL)} : "
                     f"{arms[1].text}", _CHOICE)

    def _condition(self, formula: Expr, on_lanes: bool) -> _Code:
        """With `on_lanes`, every comparison gives a mask, since a mask and a bool do not mix."""
        op, args = formula.op, formula.args
        if on_lanes and op in ("==", "!="):
            equal = Expr("&&", (Expr("<=", args), Expr(">=", args)))
            return self._condition(equal if op == "==" else Expr("!", (equal,)), True)
        if op in COMPARISONS:
            left = (self._real if on_lanes and not self.varies(formula) else self._code)(args[0])
            right = self._code(args[1])
            return _Code(f"{left.within(_SUM)} {op} {right.within(_SUM)}", _COMPARISON)
        if op == "!":
            return _Code("!" + self._condition(args[0], on_lanes).within(_ATOM), _UNARY)
        parts = (self._condition(arg, on_lanes).within(_LOGICAL if arg.op == op else _COMPARISON)
                 for arg in args)
        return _Code(f" {op} ".join(parts), _LOGICAL)
