"""Finds cytosolic calcium, and makes it the state `calcium` in mM."""

from __future__ import annotations

import re

from .errors import InputError, Notices
from .expression import ZERO, Inputs, Variable, number
from .system import System
from .units import MILLIMOLAR

_NAMES = (r"(?i)(c|conc)?_?ca_?(2\+?)?_?(i|in|int|ic|cyt|cyto|cytosol|myo|bulk)(_?conc\w*)?",
          r"(?i)ca|calcium|c_?i")
_FOLLOWING_TIME = 0.1  # ms, far below the rise time of any calcium transient


def _is_concentration(variable: Variable) -> bool:
    return variable.units.dimension == MILLIMOLAR.dimension


def find_calcium(system: System, name: str | None, notices: Notices) -> Variable | None:
    if name == "none":
        return None
    inputs = Inputs()
    varying = [v for v in system.variables if inputs(v.ref) - {system.time}]
    if name:
        variable = system.named(name, "--calcium")
        if variable not in varying:
            raise InputError(variable.place, f"--calcium names {variable}, which depends on no "
                             "state. Name a concentration that changes, or give none.")
        return variable
    candidates = [v for v in varying if "cytosolic_calcium_concentration" in v.terms]
    for pattern in _NAMES:
        named = [v for v in varying if re.fullmatch(pattern, v.name) and _is_concentration(v)]
        candidates = candidates or [v for v in named if v in system.rates] or named
    if len(candidates) == 1:
        return candidates[0]
    doubtful = candidates or [v for v in varying if re.fullmatch(_NAMES[0], v.name)]
    notices.add(system.place, "no cytosolic calcium was found; --calcium can name it"
                + (f", perhaps {' or '.join(map(str, doubtful))}" if doubtful else ""))
    return None


def make_calcium_state(system: System, variable: Variable, notices: Notices) -> Variable:
    size = number(variable.units.per(MILLIMOLAR) if _is_concentration(variable) else 1.0)
    notices.add(variable.place, f"calcium is {variable}" + (
        "" if _is_concentration(variable) else f", whose {variable.units_name} are taken as mM"))
    if variable in system.rates:
        return system.change_state(variable, "calcium", size, ZERO)
    notices.add(variable.place, f"{variable} is not a state, so one is added that follows it "
                f"within {_FOLLOWING_TIME} ms")
    state = variable.relative("calcium")
    system.initial[state] = system.at_start(size * variable.ref)
    system.rates[state] = (size * variable.ref - state.ref) / number(_FOLLOWING_TIME)
    return state
