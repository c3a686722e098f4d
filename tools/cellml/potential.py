"""Finds the membrane potential, and how it becomes millivolts that rise on depolarisation."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from .algebra import Line, as_line
from .errors import InputError, Notices
from .evaluation import Point
from .expression import ONE, ZERO, Inputs, Variable, number
from .system import System
from .units import MILLIVOLT

# From the most telling: in low-order models, v is the potential only if there is no u.
_NAMES = (r"(?i)v_?m|e_?m|v_?mem\w*|(membrane_?)?(potential|voltage)", "V", "u", "v",
          r"(?i)v_ode|e|u|phi")
# The usual reading of a normalised potential, after Bueno-Orovio, Cherry and Fenton (2008).
_NORMALISED = Line(number(-84.0), number(85.7))
_TRIAL_STEP, _TRIAL_STEPS = 0.025, 1000  # ms


class Potential(NamedTuple):
    state: Variable
    millivolts: Line | None  # in the state, if another variable of the file gives that


def _is_voltage(variable: Variable) -> bool:
    return variable.units.dimension == MILLIVOLT.dimension


def _best_named(candidates: list[Variable]) -> list[Variable]:
    for pattern in _NAMES:
        if named := [variable for variable in candidates if re.fullmatch(pattern, variable.name)]:
            return named
    return []


def _from_variable(system: System, variable: Variable) -> Potential | None:
    """The potential if `variable` is a state, or stands for a single one."""
    if variable in system.rates:
        return Potential(variable, None)
    inputs = Inputs()
    states = list(inputs(variable.ref) - {system.time})
    line = as_line(variable.ref, states[0]) if len(states) == 1 else None
    if not line:
        return None
    if _is_voltage(states[0]) and inputs(line.slope + line.intercept):
        return Potential(states[0], None)  # a voltage clamp that can be switched on
    if inputs(line.slope + line.intercept) or Point()(line.slope) == 0.0:
        return None
    size = number(variable.units.per(MILLIVOLT)) if _is_voltage(variable) else ONE
    in_millivolts = _is_voltage(variable) or abs(Point()(line.slope)) > 10.0
    return Potential(states[0],
                     Line(size * line.intercept, size * line.slope) if in_millivolts else None)


def find_potential(system: System, name: str | None) -> Potential:
    chosen = system.named(name, "--potential") if name else system.annotated("membrane_voltage")
    # Low-order models often compute a potential in volts from their dimensionless state.
    scaled = {variable: found for variable in system.variables
              if _is_voltage(variable) and variable.definition and _best_named([variable])
              and (found := _from_variable(system, variable)) and not _is_voltage(found.state)}
    if not chosen:
        voltages = [state for state in system.rates if _is_voltage(state)] or list(scaled)
        candidates = _best_named(voltages or list(system.rates)) or voltages
        if len(candidates) != 1:
            raise InputError(
                system.place, "the membrane potential cannot be told among "
                f"{', '.join(map(str, (candidates or list(system.rates))[:12]))}. "
                "Name it with --potential component.variable.")
        chosen = candidates[0]
    potential = _from_variable(system, chosen)
    if not potential:
        raise InputError(chosen.place, f"the potential {chosen} is neither a state nor a linear "
                         "function of one. Name a state with --potential.")
    same = [found for found in scaled.values() if found.state is chosen]
    return same[0] if len(same) == 1 else potential


def _trial(system: System, state: Variable, kick: float,
           held: Mapping[Variable, float]) -> list[float]:
    """The departure of a state from its first value over time, after a sudden displacement."""
    slopes = {y: line.slope if (line := as_line(rate, y)) else ZERO
              for y, rate in system.rates.items()}
    values = {**system.start(), **held}
    first = values[state]
    values[state] += kick
    trace = [kick]
    while len(trace) < _TRIAL_STEPS and abs(trace[-1]) < 1e3:
        at = Point(values)
        for y, rate in system.rates.items():
            # Implicit in the state's own decay, which keeps fast gates stable.
            values[y] += _TRIAL_STEP * at(rate) / (1.0 + _TRIAL_STEP * max(-at(slopes[y]), 0.0))
        trace.append(values[state] - first)
    return [x if math.isfinite(x) else math.inf for x in trace]


def _convention(system: System, state: Variable, size: float,
                held: Mapping[Variable, float]) -> str:
    """Tells by its response to displacements what a potential that starts near 0 mV means."""
    def response(kick: float) -> list[float]:
        return [x * size for x in _trial(system, state, kick / size, held)]

    drift = max(abs(x) for x in response(0.0))
    if drift < 5.0:
        if drift + 0.6 < max(response(0.5)) < 5.0:
            return "normalised"
        for sign, convention in ((1.0, "usual"), (-1.0, "reversed")):
            trace = [sign * x for x in response(20.0 * sign)]
            if max(trace) > 60.0 and abs(trace[-1]) < 20.0:
                return convention
    return "usual" if _is_voltage(state) else "normalised"


def in_millivolts(system: System, potential: Potential, held: Mapping[Variable, float],
                  notices: Notices) -> Line:
    """The potential in mV as a line in its state. Trials keep the variables of `held` fixed."""
    state = potential.state
    if potential.millivolts:
        return potential.millivolts
    size = state.units.per(MILLIVOLT) if _is_voltage(state) else 1.0
    first = system.start()[state] * size
    remedy = "--potential-scale and --potential-offset"
    if abs(first) > 500.0:
        raise InputError(state.place, f"the potential {state} starts at {first:g} mV. Correct its "
                         f"units, or give {remedy}.")
    convention = _convention(system, state, size, held) if abs(first) < 5.0 else "usual"
    if convention != "normalised" and not _is_voltage(state):
        notices.add(state.place, f"{state} is in {state.units_name}, but by its size it is taken "
                    f"to be in mV; {remedy} overrule this")
    if convention == "normalised":
        reason = "fires with an amplitude near 1" if _is_voltage(state) else "is not in volts"
        notices.add(state.place, f"{state} {reason}, so it is taken to be normalised; "
                    f"{remedy} overrule this")
        return _NORMALISED
    if convention == "reversed":
        notices.add(state.place, f"{state} fires towards negative values, so its sign is "
                    f"reversed; {remedy} overrule this")
        size = -size
    return Line(ZERO, number(size))


def describe(state: Variable, line: Line) -> str:
    offset, scale = map(Point(), line)
    text = str(state) if scale == 1.0 else f"{scale:g} * {state}"
    return f"{text} {'-' if offset < 0.0 else '+'} {abs(offset):g}" if offset else text
