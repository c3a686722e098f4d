"""Formulas and the variables in them.

Every way of building a formula drops what is trivially neutral, such as `+ 0` and `* 1`, so a
formula that is zero by its structure equals `ZERO`. Signs move to the front of products.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from .errors import InputError, Place
from .units import Units

COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "==": operator.eq, "!=": operator.ne,
}


@dataclass(eq=False, repr=False)
class Variable:
    """Time and the states have no definition; a constant is defined by a number."""

    component: str
    name: str
    place: Place
    units: Units = Units()
    units_name: str = ""
    terms: set[str] = field(default_factory=set)  # what annotations call it
    definition: Expr | None = None

    def __repr__(self) -> str:
        return f"{self.component}.{self.name}"

    @property
    def ref(self) -> Expr:
        return Expr("variable", variable=self)

    @property
    def is_constant(self) -> bool:
        return self.definition is not None and self.definition.op == "number"

    def relative(self, name: str, definition: Expr | None = None) -> Variable:
        """A new variable that belongs beside this one."""
        return Variable(self.component, name, self.place, definition=definition)


@dataclass(frozen=True)
class Expr:
    """`op` is number, variable, neg, if, true, false, a C++ operator or a function's name."""

    op: str
    args: tuple[Expr, ...] = ()
    value: float = 0.0
    variable: Variable | None = None

    def __neg__(self) -> Expr:
        if self.op == "number":
            return number(-self.value)
        return self.args[0] if self.op == "neg" else Expr("neg", (self,))

    def __add__(self, other: Expr) -> Expr:
        if ZERO in (self, other):
            return other if self == ZERO else self
        if other.is_negative:
            return self - -other
        return Expr("+", (self, other))

    def __sub__(self, other: Expr) -> Expr:
        if ZERO in (self, other):
            return -other if self == ZERO else self
        if other.is_negative:
            return self + -other
        if self.op == "neg":
            return -(-self + other)
        return Expr("-", (self, other))

    def __mul__(self, other: Expr) -> Expr:
        if ZERO in (self, other):
            return ZERO
        if self.is_negative or other.is_negative:
            return -(-self * other) if self.is_negative else -(self * -other)
        if ONE in (self, other):
            return other if self == ONE else self
        return Expr("*", (self, other))

    def __truediv__(self, other: Expr) -> Expr:
        if self.is_negative or other.is_negative:
            return -(-self / other) if self.is_negative else -(self / -other)
        return self if other == ONE or self == ZERO != other else Expr("/", (self, other))

    @property
    def is_negative(self) -> bool:
        """Whether it is written with a minus sign in front."""
        return self.op == "neg" or self.value < 0.0

    @property
    def is_condition(self) -> bool:
        return self.op in COMPARISONS or self.op in ("&&", "||", "!", "true", "false")

    def walk(self) -> Iterator[Expr]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending.extend(reversed(node.args))

    def variables(self) -> list[Variable]:
        """Those that appear in the formula itself."""
        return list(dict.fromkeys(node.variable for node in self.walk() if node.variable))

    def rewrite(self, rule: Callable[[Expr], Expr]) -> Expr:
        """Applies `rule` to every part, from the leaves up."""
        return rule(apply(self.op, *(a.rewrite(rule) for a in self.args)) if self.args else self)


def number(value: float) -> Expr:
    return Expr("number", value=value + 0.0)  # which turns -0 into 0


ZERO, ONE = number(0.0), number(1.0)
TRUE, FALSE = Expr("true"), Expr("false")
_ARITHMETIC: dict[str, Callable[..., Expr]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "neg": operator.neg,
}


def apply(op: str, *args: Expr) -> Expr:
    """Builds any operation; that of "if" takes the condition, then both arms."""
    if op in _ARITHMETIC:
        return _ARITHMETIC[op](*args)
    if op in COMPARISONS and args[0].op == args[1].op == "number":
        return TRUE if COMPARISONS[op](args[0].value, args[1].value) else FALSE
    if op == "if" and (args[0] in (TRUE, FALSE) or args[1] == args[2]):
        return args[1] if args[0] == TRUE else args[2]
    if op == "!" and args[0] in (TRUE, FALSE):
        return FALSE if args[0] == TRUE else TRUE
    if op in ("&&", "||"):
        neutral, deciding = (TRUE, FALSE) if op == "&&" else (FALSE, TRUE)
        if deciding in args:
            return deciding
        if neutral in args:
            return args[1] if args[0] == neutral else args[0]
    if op == "pow" and args[1] in (ZERO, ONE):
        return ONE if args[1] == ZERO else args[0]
    return Expr(op, args)


def reach(*formulas: Expr, stop: Variable | None = None) -> list[Variable]:
    """All variables that the formulas need, each after those that it needs, but none for `stop`."""
    done: dict[Variable, None] = {}
    path: dict[Variable, None] = {}

    def visit(variables: Iterable[Variable]) -> None:
        for variable in variables:
            if variable in path:
                loop = list(path)[list(path).index(variable):] + [variable]
                raise InputError(variable.place, "the equations form an algebraic loop, "
                                 f"{' -> '.join(map(str, loop))}. Solve it for one variable.")
            if variable not in done and variable.definition and variable is not stop:
                path[variable] = None
                visit(variable.definition.variables())
                del path[variable]
            done[variable] = None

    for formula in formulas:
        visit(formula.variables())
    return list(done)


class Inputs:
    """Which of time and the states a formula depends on. It remembers the definitions it saw."""

    def __init__(self) -> None:
        self._known: dict[Variable, frozenset[Variable]] = {}

    def __call__(self, formula: Expr) -> frozenset[Variable]:
        variable = formula.variable
        if not variable:
            return frozenset().union(*[self(arg) for arg in formula.args])
        if variable not in self._known:
            self._known[variable] = (
                self(variable.definition) if variable.definition else frozenset({variable}))
        return self._known[variable]
