"""A model as explicit differential equations, in which connected variables are one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .algebra import solved
from .document import is_real
from .errors import InputError, Notices, Place
from .evaluation import Point, folded
from .expression import ZERO, Expr, Inputs, Variable, number, reach
from .imports import Assembly, assemble
from .mathml import Equation, Reader


@dataclass
class System:
    name: str
    place: Place
    files: list[Path]
    time: Variable
    variables: list[Variable]  # in the file's order, and only those whose value can be computed
    by_name: dict[str, Variable]  # by every component.variable under which a variable appears
    rates: dict[Variable, Expr]  # by state
    initial: dict[Variable, Expr]  # by state, in constants alone

    def named(self, name: str, flag: str) -> Variable:
        """The variable that a flag names."""
        if name not in self.by_name:
            plain = name.rpartition(".")[2].lower()
            similar = [str(v) for v in self.variables if v.name.lower() == plain]
            raise InputError(self.place, f"{flag} names '{name}', which has no value in this "
                             f"model. Give {' or '.join(similar) or 'component.variable'}.")
        return self.by_name[name]

    def annotated(self, term: str) -> Variable | None:
        found = [variable for variable in self.variables if term in variable.terms]
        return found[0] if len(found) == 1 else None

    def start(self) -> dict[Variable, float]:
        """Time and the states when a run begins."""
        point = Point()
        return {self.time: 0.0, **{state: point(value) for state, value in self.initial.items()}}

    def at_start(self, formula: Expr) -> Expr:
        """The first value of a formula, in constants alone."""
        return _first_value(formula, {**self.initial, self.time: ZERO})

    def rewrite(self, rule: Callable[[Expr], Expr]) -> None:
        """Applies a rule to all equations, and to a definition before its uses."""
        for variable in reach(*self.rates.values(), *(v.ref for v in self.variables)):
            if variable.definition:
                variable.definition = variable.definition.rewrite(rule)
        self.rates = {state: rate.rewrite(rule) for state, rate in self.rates.items()}

    def change_state(self, old: Variable, name: str, scale: Expr, offset: Expr) -> Variable:
        """Makes `scale * old + offset` the state, from which `old` is then computed."""
        new = old.relative(name)
        old.definition = (new.ref - offset) / scale
        self.rates[new] = scale * self.rates.pop(old)
        self.initial[new] = folded(scale * self.initial.pop(old) + offset)
        return new


def _first_value(formula: Expr, initial: dict[Variable, Expr]) -> Expr:
    inputs = Inputs()
    known: dict[Variable, Expr | None] = {}

    def rule(part: Expr) -> Expr:
        variable = part.variable
        if not variable or not inputs(part):
            return part
        if variable not in known:
            known[variable] = None
            value = (variable.definition or initial[variable]).rewrite(rule)
            known[variable] = (variable.relative(f"first_{variable.name}", value).ref
                               if value.args else value)
        result = known[variable]
        if result is None:
            raise InputError(variable.place, f"the initial value of {variable} depends on itself. "
                             "Give it a number.")
        return result

    return formula.rewrite(rule)


def _converted(value: Expr, source: Variable, target: Variable) -> Expr:
    """A value in the units of `source`, in those of `target`."""
    shift = (source.units.zero - target.units.zero) / target.units.factor
    return number(source.units.per(target.units)) * value + number(shift)


class _Builder:
    """Works on groups of connected variables. The first of each group stands for all of it."""

    def __init__(self, assembly: Assembly, notices: Notices) -> None:
        self.notices = notices
        self.declared: dict[str, Variable] = {}
        self.groups: dict[Variable, list[Variable]] = {}
        self.initial: dict[Variable, Expr] = {}
        self.equations: list[Equation] = []
        self._declare(assembly)
        self._connect(assembly)

    def _declare(self, assembly: Assembly) -> None:
        for component in assembly.components.values():
            component.element.expect_only("variable", "units", "math")
            own: dict[str, Variable] = {}
            for element in component.element.all("variable"):
                name, units = element.identifier("name"), element.identifier("units")
                if name in own:
                    raise InputError(element.place, f"{own[name]} is declared twice. Remove one.")
                label = element.attributes.get("id")
                own[name] = variable = Variable(
                    component.name, name, element.place, component.units.find(units, element),
                    units, {label, *component.terms.get(label, ())} if label else set())
                self.declared[str(variable)] = variable
                self.groups[variable] = [variable]
            for element, variable in zip(component.element.all("variable"), own.values()):
                if text := element.attributes.get("initial_value"):
                    self.initial[variable] = (own[text].ref if text in own and not is_real(text)
                                              else number(element.real(text)))
            for element in component.element.children:
                if element.tag == "math":
                    self.equations += Reader(own, self.notices).equations(element)

    def _connect(self, assembly: Assembly) -> None:
        for first, second, link in assembly.links:
            names = [f"{component.name}.{link.required(f'variable_{i}')}"
                     for i, component in ((1, first), (2, second))]
            for name in names:
                if name not in self.declared:
                    raise InputError(link.place, f"<map_variables> names {name}, which is not "
                                     "declared. Correct the name.")
            a, b = (self.declared[name] for name in names)
            if a.units.dimension != b.units.dimension or (
                    (a.units.offset or b.units.offset) and a.units != b.units):
                raise InputError(link.place, f"<map_variables> connects {a} in {a.units_name} to "
                                 f"{b} in {b.units_name}, which cannot be converted. Give both "
                                 "units of one dimension, without an offset.")
            if self.groups[a] is not self.groups[b]:
                joined = self.groups[a] + self.groups[b]
                self.groups.update(dict.fromkeys(joined, joined))

    def head(self, variable: Variable) -> Variable:
        return self.groups[variable][0]

    def promote(self, variable: Variable) -> None:
        """Lets a variable stand for its group, which then takes its name and units."""
        self.groups[variable].remove(variable)
        self.groups[variable].insert(0, variable)

    def derivatives(self, equation: Equation) -> list[tuple[Variable, Variable]]:
        return [(node.args[0].variables()[0], node.args[1].variables()[0])
                for side in (equation.left, equation.right) for node in side.walk()
                if node.op == "diff"]

    def find_time(self, place: Place) -> Variable:
        uses = [(time, equation) for equation in self.equations
                for _, time in self.derivatives(equation)]
        if not uses:
            raise InputError(place, "the model has no differential equation. Give the file of a "
                             "whole cell, not one that it imports.")
        time = uses[0][0]
        for other, equation in uses:
            if self.groups[other] is not self.groups[time]:
                raise InputError(equation.place, f"<diff> is taken by {other} here and by {time} "
                                 "elsewhere. Connect them; only time can be independent.")
        self.promote(time)
        return time

    def starting_value(self, variable: Variable) -> Expr | None:
        """The initial value that any variable of the group has, in the units of this one."""
        owners = [member for member in self.groups[variable] if member in self.initial]
        values = [folded(_converted(self.initial[owner], owner, variable)) for owner in owners]
        for owner, value in zip(owners, values):
            if value != values[0]:
                raise InputError(owner.place, f"{owner} and {owners[0]} are connected, but have "
                                 "different initial values. Remove one.")
        return values[0] if values else None


class _Assignment:
    """Decides which equation gives which variable or derivative."""

    def __init__(self, builder: _Builder, time: Variable) -> None:
        self._builder = builder
        self._time = time
        self._states = {builder.head(state) for equation in builder.equations
                        for state, _ in builder.derivatives(equation)}
        # By the group and whether it is its derivative: the unknown as written = its formula.
        self.solutions: dict[tuple[Variable, bool], Equation] = {}

        # `x = dy/dt` gives x only if no other equation does.
        pending = sorted(builder.equations, key=lambda equation: equation.right.op == "diff")
        pending = [equation for equation in pending if not self._take(equation, equation.left)]
        while (rest := [e for e in pending if not self._rearrange(e)]) != pending:
            pending = rest
        for equation in pending:
            self._override_or_refuse(equation)

    def _key(self, unknown: Expr) -> tuple[Variable, bool]:
        return self._builder.head(unknown.variables()[0]), unknown.op == "diff"

    def _is_open(self, part: Expr, despite_initial_value: bool = False) -> bool:
        if part.op not in ("variable", "diff") or self._key(part) in self.solutions:
            return False
        head, is_derivative = self._key(part)
        return head is not self._time and (is_derivative or head not in self._states and (
            despite_initial_value or self._builder.starting_value(head) is None))

    def _take(self, equation: Equation, unknown: Expr) -> bool:
        if not self._is_open(unknown):
            return False
        formula = (equation.right if unknown == equation.left
                   else solved(equation.left, equation.right, unknown))
        if formula:
            self.solutions[self._key(unknown)] = Equation(unknown, formula, equation.place)
        return formula is not None

    def _rearrange(self, equation: Equation) -> bool:
        unknowns = {part for side in (equation.left, equation.right) for part in side.walk()
                    if self._is_open(part)}
        return len(unknowns) == 1 and self._take(equation, unknowns.pop())

    def _override_or_refuse(self, equation: Equation) -> None:
        left = equation.left
        if self._is_open(left, despite_initial_value=True):
            self.solutions[self._key(left)] = equation
            self._builder.notices.add(equation.place, f"{left.variable} has this equation, so its "
                                      "initial value is not used")
        elif left.op == "variable" and self._key(left)[0] in self._states:
            raise InputError(equation.place, f"this formula gives {left.variable}, but <diff> can "
                             "be taken of states only. Write that derivative out.")
        elif left.op in ("variable", "diff"):
            raise InputError(equation.place, f"this equation defines {left.variables()[0]}, which "
                             "is time or has another equation. Remove one of them.")
        else:
            raise InputError(equation.place, "this equation is implicit. Rearrange it so that one "
                             "variable or derivative stands alone on the left.")


def _define(builder: _Builder, time: Variable) -> dict[Variable, Variable]:
    """Gives the head of each group its definition. Returns the derivative of each state."""
    solutions = [(s.left.variables()[0], s) for s in _Assignment(builder, time).solutions.values()]
    for variable in (*builder.initial, *(variable for variable, _ in solutions), time):
        builder.promote(variable)
    rates = {variable: variable.relative(f"d{variable.name}_dt")
             for variable, solution in solutions if solution.left.op == "diff"}

    def resolve(formula: Expr, place: Place) -> Expr:
        if formula.op == "diff":
            local, local_time = (arg.variables()[0] for arg in formula.args)
            state = builder.head(local)
            if state not in rates:
                raise InputError(place, f"<diff> is taken of {local}, which has no differential "
                                 "equation. Write that derivative out.")
            return folded(number(state.units.per(local.units))
                          * number(local_time.units.per(time.units))) * rates[state].ref
        if formula.variable:
            head = builder.head(formula.variable)
            return _converted(head.ref, head, formula.variable)
        return Expr(formula.op, tuple(resolve(arg, place) for arg in formula.args), formula.value)

    for variable, solution in solutions:
        formula = resolve(solution.right, solution.place)
        if solution.left.op == "diff":
            variable = rates[variable]
            formula = number(time.units.per(solution.left.args[1].variables()[0].units)) * formula
        variable.definition, variable.place = folded(formula), solution.place
    for variable in builder.groups:
        if variable is builder.head(variable) and variable is not time and not variable.definition:
            if value := builder.starting_value(variable):
                builder.initial[variable] = resolve(value, variable.place)
                if variable not in rates:
                    variable.definition = builder.initial[variable]
            elif variable in rates:
                raise InputError(variable.place, f"the state {variable} has no initial_value. "
                                 "Give it one.")
    return rates


def read_system(path: Path, notices: Notices) -> System:
    assembly = assemble(path)
    builder = _Builder(assembly, notices)
    time = builder.find_time(assembly.model.place)
    rates = _define(builder, time)
    heads = [variable for variable in builder.groups if variable is builder.head(variable)]
    states = [variable for variable in heads if variable in rates]
    initial = {state: builder.initial[state] for state in states}

    undefined = {v for v in heads if not v.definition and v not in rates and v is not time}
    for variable in reach(*(rate.ref for rate in rates.values()), *initial.values()):
        if variable in undefined:
            raise InputError(variable.place, f"{variable} is used but has no value. Give it an "
                             "initial_value, an equation or a connection.")
    inputs = Inputs()
    reach(*(variable.ref for variable in heads))  # refuses loops before anything follows one
    variables = [variable for variable in heads if not inputs(variable.ref) & undefined]
    for variable in variables:
        variable.terms = {term for member in builder.groups[variable] for term in member.terms}
    usable = set(variables)
    system = System(
        assembly.model.attributes.get("name", ""), assembly.model.place, assembly.files, time,
        variables, {name: builder.head(variable) for name, variable in builder.declared.items()
                    if builder.head(variable) in usable},
        {state: rates[state].ref for state in states}, initial)

    # An initial_value that names a variable takes only the first value of that variable.
    for variable in variables:
        if variable.definition and variable.definition is builder.initial.get(variable):
            variable.definition = system.at_start(variable.definition)
    system.initial = {state: system.at_start(value) for state, value in initial.items()}
    return system
