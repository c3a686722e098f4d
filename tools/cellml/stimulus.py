"""Finds the stimulus, and takes it out of the equations."""

from __future__ import annotations

import re
from typing import NamedTuple

from .algebra import as_line, cancelled
from .errors import InputError, Notices
from .evaluation import with_defaults
from .expression import ONE, ZERO, Expr, Inputs, Variable, apply, reach
from .system import System

_NAME = re.compile(r"(?i)stim|pulse|pac(e|ing)|^[ij]_?(st|app|ext|inj)")


class Stimulus(NamedTuple):
    protocol: Expr  # mV/ms, in time and constants; ZERO if there is none
    effect: dict[Variable, Expr]  # on each state that has one, per mV, in constants


def _gain(system: System, potential: Variable, variable: Variable) -> Expr | None:
    """The factor by which a variable adds to the potential's rate, if no state changes that."""
    line = as_line(system.rates[potential], variable, x_in_conditions=True)
    return line.slope if line and Inputs()(line.slope) <= {system.time} else None


def _rests_at_zero(protocol: Expr) -> bool:
    if protocol.op == "if":
        return any(map(_rests_at_zero, protocol.args[1:]))
    if protocol.op == "+":
        return all(map(_rests_at_zero, protocol.args))
    if protocol.op in ("*", "/", "neg"):
        return any(map(_rests_at_zero, protocol.args[:2 if protocol.op == "*" else 1]))
    return protocol == ZERO


def _timed_inputs(system: System, potential: Variable) -> list[Variable]:
    """The functions of time alone that the potential's rate combines with states.

    A <piecewise> of that kind within a longer formula gets a variable of its own.
    """
    inputs = Inputs()
    found: dict[Variable, None] = {}
    unnamed: dict[Expr, Variable] = {}

    def visit(part: Expr) -> Expr:
        if inputs(part) == {system.time} and part != system.time.ref:
            if part.op == "if":
                part = unnamed.setdefault(part, potential.relative("protocol")).ref
            if part.variable:
                found[part.variable] = None
                return part
        if not part.args or part.is_condition:
            return part
        return apply(part.op, *[visit(arg) for arg in part.args])

    # The potential's own rate counts even in a model without any current but the stimulus.
    needed = reach(system.rates[potential])
    for variable in needed:
        if variable.definition and (inputs(variable.ref) - {system.time} or variable is needed[-1]):
            variable.definition = visit(variable.definition)
    system.rewrite(lambda part: unnamed[part].ref if part.op == "if" and part in unnamed else part)
    for formula, variable in unnamed.items():
        variable.definition = formula
    return list(found)


def _origin(system: System, variable: Variable) -> Variable:
    """What a variable merely scales, if the rates use that directly too; or else the variable."""
    used_directly = reach(*system.rates.values(), stop=variable)
    for inner in reach(variable.ref):
        if inner in used_directly and inner.definition and Inputs()(inner.ref):
            line = as_line(variable.ref, inner)
            if line and line.intercept == ZERO and not Inputs()(line.slope):
                return inner
    return variable


def find_stimulus(system: System, potential: Variable, name: str | None) -> Variable | None:
    if name == "none":
        return None
    chosen = (system.named(name, "--stimulus") if name
              else system.annotated("membrane_stimulus_current"))
    if chosen and (name or chosen in reach(system.rates[potential])):
        if (not chosen.definition or Inputs()(chosen.ref) - {system.time}
                or _gain(system, potential, chosen) in (None, ZERO)):
            raise InputError(chosen.place, f"the stimulus {chosen} is not a function of time alone "
                             f"that adds in proportion to the rate of {potential}. Name another "
                             "with --stimulus, or give none to keep it in the equations.")
        return chosen
    candidates = [
        variable for variable in _timed_inputs(system, potential)
        if with_defaults(_gain(system, potential, variable) or ZERO) != ZERO
        and (_NAME.search(variable.name) or _rests_at_zero(with_defaults(variable.ref)))]
    if len(candidates) > 1:
        candidates = [v for v in candidates if with_defaults(v.ref) != ZERO] or candidates[:1]
        candidates = [v for v in candidates if _NAME.search(v.name)] or candidates
    if len(candidates) > 1:
        raise InputError(candidates[0].place, f"each of {', '.join(map(str, candidates))} could be "
                         "the stimulus. Name one with --stimulus, or give none.")
    return _origin(system, candidates[0]) if candidates else None


def take_out(system: System, potential: Variable, variable: Variable, notices: Notices) -> Stimulus:
    gain = cancelled(_gain(system, potential, variable) or ZERO)
    effect = {potential: ONE}
    for state, rate in system.rates.items():
        if state is potential or variable not in reach(rate):
            continue
        line = as_line(rate, variable, x_in_conditions=True)
        if line and line.slope != ZERO:
            effect[state] = system.at_start(cancelled(line.slope / gain))
        if not line or not as_line(rate, variable):
            notices.add(state.place, f"the stimulus is left out where it enters {state} other "
                        "than in proportion")
        elif Inputs()(line.slope):
            notices.add(state.place, f"the effect of the stimulus on {state} is that at rest")

    protocol = gain * variable.ref
    is_zero = with_defaults(protocol) == ZERO
    notices.add(variable.place, f"the stimulus is {variable}" + (", which is zero" * is_zero))
    system.rewrite(lambda part: ZERO if part.variable is variable else part)
    return Stimulus(ZERO if is_zero else protocol, effect if len(effect) > 1 else {})
