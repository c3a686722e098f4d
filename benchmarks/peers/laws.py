"""Strain energies in UFL, in kPa."""

from typing import Any

import ufl


def holzapfel_ogden(C: Any, fibre: Any, sheet: Any, J: Any, smooth: bool) -> Any:
    """With an isochoric matrix."""
    def term(a: float, b: float, x: Any) -> Any:
        return a / (2 * b) * (ufl.exp(b * x) - 1)

    def along(a: float, b: float, axis: Any) -> Any:
        excess = ufl.dot(axis, C * axis) - 1
        if smooth:
            return term(a, b, excess**2) / (1 + ufl.exp(-100 * excess))
        return term(a, b, ufl.conditional(excess < 0, 0, excess)**2)

    return (term(0.059, 8.023, J**(-2 / 3) * ufl.tr(C) - 3) + along(18.472, 16.026, fibre)
            + along(2.481, 11.12, sheet) + term(0.216, 11.436, ufl.dot(fibre, C * sheet)**2))


def simo_taylor(J: Any) -> Any:
    return 250 * (J**2 - 1 - 2 * ufl.ln(J))
