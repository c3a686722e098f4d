"""Units as multiples of powers of the base units."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from .document import Element
from .errors import InputError

Dimension = frozenset[tuple[str, float]]


@dataclass(frozen=True)
class Units:
    dimension: Dimension = frozenset()
    factor: float = 1.0
    zero: float = 0.0  # where the scale starts, in base units; only Celsius has one
    offset: float = 0.0  # the attribute of CellML 1, which is never converted

    def times(self, other: Units, exponent: float = 1.0) -> Units:
        powers = dict(self.dimension)
        for base, power in other.dimension:
            powers[base] = round(powers.get(base, 0.0) + exponent * power, 9)
        return Units(frozenset(item for item in powers.items() if item[1] != 0.0),
                     self.factor * math.pow(other.factor, exponent))

    def per(self, other: Units) -> float:
        """How many of `other` one of these is, without the rounding noise of the prefixes."""
        return float(f"{self.factor / other.factor:.14g}")


def _si(factor: float = 1.0, **powers: float) -> Units:
    return Units(frozenset(powers.items()), factor)


_STANDARD = {
    "ampere": _si(A=1), "candela": _si(cd=1), "kelvin": _si(K=1), "kilogram": _si(kg=1),
    "metre": _si(m=1), "meter": _si(m=1), "mole": _si(mol=1), "second": _si(s=1),
    "dimensionless": _si(), "radian": _si(), "steradian": _si(),
    "becquerel": _si(s=-1), "celsius": Units(frozenset({("K", 1)}), zero=273.15),
    "coulomb": _si(A=1, s=1), "farad": _si(A=2, s=4, kg=-1, m=-2), "gram": _si(1e-3, kg=1),
    "gray": _si(m=2, s=-2), "henry": _si(kg=1, m=2, s=-2, A=-2), "hertz": _si(s=-1),
    "joule": _si(kg=1, m=2, s=-2), "katal": _si(mol=1, s=-1), "litre": _si(1e-3, m=3),
    "liter": _si(1e-3, m=3), "lumen": _si(cd=1), "lux": _si(cd=1, m=-2),
    "newton": _si(kg=1, m=1, s=-2), "ohm": _si(kg=1, m=2, s=-3, A=-2),
    "pascal": _si(kg=1, m=-1, s=-2), "siemens": _si(kg=-1, m=-2, s=3, A=2),
    "sievert": _si(m=2, s=-2), "tesla": _si(kg=1, s=-2, A=-1), "volt": _si(kg=1, m=2, s=-3, A=-1),
    "watt": _si(kg=1, m=2, s=-3), "weber": _si(kg=1, m=2, s=-2, A=-1),
}
_PREFIXES = {
    "yotta": 24, "zetta": 21, "exa": 18, "peta": 15, "tera": 12, "giga": 9, "mega": 6, "kilo": 3,
    "hecto": 2, "deka": 1, "deca": 1, "deci": -1, "centi": -2, "milli": -3, "micro": -6,
    "nano": -9, "pico": -12, "femto": -15, "atto": -18, "zepto": -21, "yocto": -24,
}

MILLISECOND = _si(1e-3, s=1)
MILLIVOLT = Units(_STANDARD["volt"].dimension, 1e-3)
MILLIMOLAR = _si(mol=1, m=-3)


class Scope:
    """The units that a model or a component defines, on top of those around it."""

    def __init__(self, owner: Element, outer: Scope | None = None) -> None:
        self._outer = outer
        self._definitions: dict[str, Element] = {}
        self._known: dict[str, Units | None] = {}  # None while its definition is being read
        self.imported: dict[str, Callable[[], Units]] = {}
        for element in owner.all("units"):
            self._definitions.setdefault(element.identifier("name"), element)
        self._repeats = [element for element in owner.all("units")
                         if self._definitions[element.required("name")] is not element]

    def find(self, name: str, user: Element) -> Units:
        if name in self._definitions:
            return self._defined(name)
        if name in self.imported:
            return self.imported[name]()
        if self._outer:
            return self._outer.find(name, user)
        if name not in _STANDARD:
            raise InputError(user.place, f"the units '{name}' are not defined. Define them with "
                             "<units>, or import them.")
        return _STANDARD[name]

    def _defined(self, name: str) -> Units:
        element = self._definitions[name]
        if name not in self._known:
            self._known[name] = None
            self._known[name] = self._read(element)
            for other in self._repeats:
                if other.required("name") == name and self._read(other) != self._known[name]:
                    raise InputError(other.place, f"the units '{name}' were defined otherwise on "
                                     f"line {element.place.line}. Remove one definition.")
        units = self._known[name]
        if units is None:
            raise InputError(element.place, f"the units '{name}' are defined by themselves. "
                             "Define them from other units.")
        return units

    def _read(self, element: Element) -> Units:
        parts = element.all("unit")
        if not parts:
            return Units(frozenset({("base " + element.required("name"), 1.0)}))
        result = Units()
        for part in parts:
            base = self.find(part.required("units"), part)
            exponent, multiplier, offset = (
                part.real(part.attributes.get(key, default))
                for key, default in (("exponent", "1"), ("multiplier", "1"), ("offset", "0")))
            try:
                # The exponent applies to the prefix, but not to the multiplier.
                scaled = Units(base.dimension, base.factor * 10.0 ** _prefix(part))
                result = result.times(scaled, exponent).times(Units(factor=multiplier))
            except (OverflowError, ValueError):
                result = Units(factor=math.inf)
            if not 0.0 < result.factor < math.inf:
                raise InputError(part.place, "this <unit> has no positive, finite size. "
                                 "Correct its prefix, exponent or multiplier.")
            if len(parts) == 1 and exponent == 1.0:
                result = Units(result.dimension, result.factor, base.zero, base.offset + offset)
        return result


def _prefix(unit: Element) -> int:
    text = unit.attributes.get("prefix", "0")
    if text in _PREFIXES:
        return _PREFIXES[text]
    if not re.fullmatch(r"[+-]?[0-9]{1,4}", text):
        raise InputError(unit.place, f"'{text}' is not a prefix. Give an SI prefix such as milli, "
                         "or a whole power of ten.")
    return int(text)
