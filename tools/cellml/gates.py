"""Finds the states that obey dy/dt = (steady - y) / tau, and can safely be stepped as such."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from .algebra import Line, as_line, cancelled
from .evaluation import Point
from .expression import ONE, ZERO, Expr, Inputs, Variable, reach
from .system import System

_LOWEST, _HIGHEST = -120, 80  # mV, beyond both ends of a beat
_LARGEST_STEADY = 1e6  # above it, steady + (y - steady) * decay loses too many digits of y


class Gate(NamedTuple):
    steady: Expr
    tau: Expr  # ms


def _exchanging(system: System, potential: Variable) -> set[Variable]:
    """States that pass their content to one another, whose sum separate steps would break."""
    inputs = Inputs()
    at = Point(system.start())
    rates = {state: rate for state, rate in system.rates.items() if state is not potential}
    needs = {state: set(reach(rate)) for state, rate in rates.items()}
    result = set()
    for source, own_rate in rates.items():
        fluxes = {v for v in needs[source] if v.definition and source in inputs(v.ref)}
        gains = {}
        for target, rate in rates.items():
            if target is source or source not in needs[target]:
                continue
            if any(len(inputs(flux.ref)) > 1 for flux in fluxes & needs[target]) and (
                    target in needs[source]):
                result.add(source)  # as a buffer, whose flux enters the rate of what it binds
            if target.units.dimension == source.units.dimension and (line := as_line(rate, source)):
                gains[target] = at(line.slope)
                if target in needs[source]:
                    result.add(target)
        # A transition without a way back shows in that others gain just what the source loses.
        gains = {target: gain for target, gain in gains.items() if gain > 0.0}
        own = as_line(own_rate, source)
        if gains and own and math.isclose(sum(gains.values()), -at(own.slope), rel_tol=1e-9):
            result.update([source, *gains])
    return result


def _samples(system: System, potential: Variable) -> Iterator[Point]:
    """Every potential of a beat, with the other states at rest and far from it."""
    start = system.start()
    generator = random.Random(0)

    def far(state: Variable) -> float:
        value = start[state]
        if state is system.time:
            return math.pow(10.0, generator.uniform(-1.0, 6.0))
        if not state.units.dimension and 0.0 <= value <= 1.0:
            return generator.choice((0.0, value, 1.0))
        return value * generator.choice((0.1, 0.5, 2.0, 10.0))

    # A potential that is counted from rest peaks higher.
    highest = 2 * _HIGHEST if abs(start[potential]) < 20.0 else _HIGHEST
    for value in map(float, range(_LOWEST, highest + 1)):
        yield Point({**start, potential: value})
        yield Point({**{state: far(state) for state in start}, potential: value})


def _as_gate(state: Variable, line: Line) -> Gate:
    tau = cancelled(ONE / -line.slope)
    if tau.op == "/":  # a division, which the steady value should not repeat
        tau = state.relative(f"{state.name}_tau", tau).ref
        steady = min(line.intercept * tau, cancelled(line.intercept / -line.slope),
                     key=lambda formula: sum(1 + 9 * (n.op == "/") for n in formula.walk()))
        return Gate(steady, tau)
    return Gate(cancelled(line.intercept * tau), tau)


def find_gates(system: System, potential: Variable) -> dict[Variable, Gate]:
    excluded = {potential, *_exchanging(system, potential)}
    gates = {state: _as_gate(state, line) for state, rate in system.rates.items()
             if state not in excluded and (line := as_line(rate, state)) and line.slope != ZERO}
    for at in _samples(system, potential):
        gates = {state: gate for state, gate in gates.items()
                 if 0.0 < at(gate.tau) < math.inf and abs(at(gate.steady)) < _LARGEST_STEADY}
    return gates
