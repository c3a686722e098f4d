"""Turns the equations of a file into a membrane model in mV, mM and ms."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .algebra import Line
from .calcium import find_calcium, make_calcium_state
from .errors import InputError, Notices
from .evaluation import Point
from .expression import ZERO, Variable, number, reach
from .gates import Gate, find_gates
from .potential import describe, find_potential, in_millivolts
from .singularities import remove_singularities
from .stimulus import Stimulus, find_stimulus, take_out
from .system import System
from .units import MILLISECOND


@dataclass(frozen=True)
class Options:
    """What the user says; None leaves it to the converter."""

    potential: str | None = None
    stimulus: str | None = None
    calcium: str | None = None
    potential_scale: float | None = None
    potential_offset: float | None = None
    time_scale: float | None = None


@dataclass
class Cell:
    system: System  # its time is in ms and is a state if a rate depends on it
    states: list[Variable]  # the potential first
    roles: dict[Variable, str]  # what the states named potential, calcium and clock hold
    gates: dict[Variable, Gate]
    stimulus: Stimulus


def _count_in_milliseconds(system: System, scale: float | None, notices: Notices) -> None:
    old = system.time
    if scale is None and old.units.dimension == MILLISECOND.dimension:
        scale = old.units.per(MILLISECOND)
    elif scale is None:
        scale = 1.0
        notices.add(old.place, f"{old} is in {old.units_name}, which are taken as ms; "
                    "--time-scale overrules this")
    if scale != 1.0:
        system.time = old.relative(old.name)
        old.definition = system.time.ref / number(scale)
        system.rates = {state: rate / number(scale) for state, rate in system.rates.items()}


def _expect_finite_start(system: System) -> None:
    at = Point(system.start())
    for state, rate in system.rates.items():
        if math.isfinite(at(state.ref)) and math.isfinite(at(rate)):
            continue
        cause = next(v for v in reach(state.ref, rate) + [state] if not math.isfinite(at(v.ref)))
        raise InputError(cause.place, f"{cause} is {at(cause.ref)} at the initial values, so "
                         f"{state} cannot be integrated. Correct this formula or those values.")


def make_cell(system: System, options: Options, notices: Notices) -> Cell:
    removed = remove_singularities(system)
    _count_in_milliseconds(system, options.time_scale, notices)
    _expect_finite_start(system)

    found = find_potential(system, options.potential)
    source = find_stimulus(system, found.state, options.stimulus)
    calcium = find_calcium(system, options.calcium, notices)
    if calcium is found.state:
        raise InputError(found.state.place, f"{calcium} cannot be both the potential and calcium. "
                         "Correct --potential or --calcium.")
    if options.potential_scale is None:
        line = in_millivolts(system, found, {source: 0.0} if source else {}, notices)
    else:
        line = Line(ZERO, number(options.potential_scale))
    if options.potential_offset is not None:
        line = Line(number(options.potential_offset), line.slope)
    notices.add(found.state.place, f"the potential in mV is {describe(found.state, line)}")
    potential = system.change_state(found.state, "potential", line.slope, line.intercept)
    roles = {potential: f"mV, {describe(found.state, line)}"}
    if calcium:
        roles[make_calcium_state(system, calcium, notices)] = f"mM, {calcium}"

    stimulus = take_out(system, potential, source, notices) if source else Stimulus(ZERO, {})
    if not source:
        notices.add(system.place, "there is no stimulus; --stimulus can name one")
    gates = find_gates(system, potential)
    states = [*roles, *(state for state in system.rates if state not in roles)]
    if system.time in reach(*system.rates.values()):
        notices.add(system.time.place, "rates depend on time, so the state `clock` is added")
        system.time.name = "clock"
        states.append(system.time)
        roles[system.time] = "ms"
        system.rates[system.time], system.initial[system.time] = number(1.0), ZERO
    notices.add(system.place, f"states: {len(states)}, of which gates: {len(gates)}; "
                f"0/0 forms removed: {removed}")
    return Cell(system, states, roles, gates, stimulus)
