"""The wall of the coupled beat: Taylor-Hood elements, a pericardium, and a Windkessel.

Four more unknowns border the tangent: the cavity's pressure, and the force with which the base
balances it. The first rank holds them, after its others.
"""

import math
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem
from petsc4py import PETSc
from scipy.spatial import KDTree

from equations import Equations, assembled
from laws import holzapfel_ogden
from problem import WORLD, Problem, Stopwatch, lagrange, solver_name


class Windkessel:
    def __init__(self, given: Any, dt: float) -> None:
        self.dt = dt
        self.venous: float = given["venous_pressure"]
        self.arterial: float = given["arterial_pressure"]
        self.mitral: float = given["mitral_resistance"]
        self.outflow: float = given["outflow_resistance"]
        self.periphery: float = given["resistance"]
        self.relaxed = -math.expm1(-dt / (self.periphery * given["compliance"]))

    def ejection(self, p: float) -> float:
        resistance = self.outflow + self.relaxed * self.periphery
        return max(0.0, p - (1 - self.relaxed) * self.arterial) / resistance

    def inflow(self, p: float) -> float:
        return self.dt * (max(0.0, self.venous - p) / self.mitral - self.ejection(p))

    def advance(self, p: float) -> None:
        self.arterial += self.relaxed * (self.periphery * self.ejection(p) - self.arterial)


class Bordered:
    """The tangent with its border, as PETSc's matrix and preconditioner."""

    def __init__(self, equations: Equations) -> None:
        self.matrix, self.factor, self.size = equations.matrix, equations.factor, equations.size
        self.source, self.result = self.matrix.createVecs()
        self.right, self.bottom, self.solved_right = np.zeros((3, 4, self.size))
        self.corner = self.inverse_schur = np.identity(4)

    def border(self, x: Any) -> Any:
        return WORLD.bcast(x[self.size:])

    def joined(self, x: Any, border: Any) -> Any:
        return np.concatenate([x, border]) if WORLD.rank == 0 else x

    def solved(self, x: Any) -> Any:
        self.source.array[:] = x[:self.size]
        self.factor.apply(self.source, self.result)
        return self.result.array

    def eliminate(self) -> None:
        schur = self.corner - WORLD.allreduce(self.bottom @ self.solved_right.T)
        self.inverse_schur = np.linalg.pinv(schur)

    def mult(self, _: Any, x: Any, y: Any) -> None:
        self.source.array[:] = x.array_r[:self.size]
        self.matrix.mult(self.source, self.result)
        border = self.border(x.array_r)
        y.array[:] = self.joined(self.result.array + border @ self.right,
                                 WORLD.allreduce(self.bottom @ self.source.array_r)
                                 + self.corner @ border)

    def apply(self, _: Any, x: Any, y: Any) -> None:
        z = self.solved(x.array_r)
        border = self.inverse_schur @ (self.border(x.array_r) - WORLD.allreduce(self.bottom @ z))
        y.array[:] = self.joined(z - border @ self.solved_right, border)


class Ventricle(Equations):
    def __init__(self, problem: Problem, watch: Stopwatch) -> None:
        self.data, mesh = problem.data, problem.mesh
        space = fem.functionspace(mesh, basix.ufl.mixed_element([lagrange(2, 3), lagrange(1)]))
        state, self.last = fem.Function(space), fem.Function(space)
        self.tension = problem.at_points()
        self.pressure, self.rate = fem.Constant(mesh, 0.0), fem.Constant(mesh, 0.0)
        self.force, self.tip = fem.Constant(mesh, np.zeros(3)), fem.Constant(mesh, np.zeros(3))
        (u, p), (v, q) = ufl.split(state), ufl.TestFunctions(space)
        scale = self.data["pressure_scale"]
        fibre, sheet = problem.axes()
        F = ufl.variable(ufl.Identity(3) + ufl.grad(u))
        before = ufl.Identity(3) + ufl.grad(ufl.split(self.last)[0])
        C, J, n = F.T * F, ufl.det(F), ufl.FacetNormal(mesh)
        energy = (holzapfel_ogden(C, fibre, sheet, J, smooth=False) + 50 * ufl.ln(J)**2
                  - scale * p * (J - 1) + self.tension / 2 * ufl.dot(fibre, C * fibre)
                  + 0.4 * self.tension / 2 * ufl.dot(sheet, C * sheet))
        stress = ufl.diff(energy, F) + 50 * self.rate * F * (C - before.T * before)
        endo, epi, base = problem.surfaces("ENDO", "EPI", "BASE")
        area = ufl.cofac(F) * n
        base_area = WORLD.allreduce(fem.assemble_scalar(watch.compiled(1 * base)))
        super().__init__(
            watch, (ufl.inner(stress, ufl.grad(v)) - scale * q * (J - 1)) * ufl.dx
            + self.pressure * ufl.dot(area, v) * endo - ufl.dot(self.force, v) / base_area * base
            + (0.02 * ufl.dot(u, v) + 0.18 * ufl.dot(u, n) * ufl.dot(v, n)) * epi,
            state, [], solver_name("mumps-single"))

        # The cavity is closed by a cone to the mean of the vertices on its rim.
        moment = -ufl.dot(ufl.SpatialCoordinate(mesh) + u - self.tip, area) / 3
        sums = [moment * endo] + [area[i] * endo for i in range(3)]
        self.sums = watch.compiled(sums)
        self.slopes = watch.compiled([ufl.derivative(form, state) for form in sums])
        self.areas = watch.compiled(ufl.dot(area, v) * endo)
        self.bordered = Bordered(self)
        for i, form in enumerate(watch.compiled([-v[i] / base_area * base for i in range(3)])):
            self.bordered.right[1 + i] = assembled(form, self.forces)
        self.find_nodes(space)
        size = (self.size + 4 * (WORLD.rank == 0), PETSc.DETERMINE)
        self.operator = PETSc.Mat().createPython((size, size), self.bordered, WORLD)
        self.preconditioner = PETSc.PC().createPython(self.bordered, WORLD)
        self.preconditioner.setOperators(self.operator)

        self.circulation = Windkessel(self.data["windkessel"], self.data["step"])
        self.preload: float | None = None  # the pressure of a static step
        self.values = np.zeros(4)  # of the `sums`
        self.volume = 0.0  # before the step

    def find_nodes(self, space: Any) -> None:
        """Which of the file's nodes this rank owns, and their unknowns."""
        displacements, places = space.sub(0).collapse()
        places = np.reshape(places, (-1, 3))
        own = places[:, 0] < self.size
        self.positions = np.array(self.data["nodes"])
        self.nodes = KDTree(self.positions).query(displacements.tabulate_dof_coordinates()[own])[1]
        self.places = places[own]
        self.rim = np.intersect1d(self.data["surfaces"]["ENDO"], self.data["surfaces"]["BASE"])
        self.rim_places = self.places[np.isin(self.nodes, self.rim)]

    def displacement(self) -> Any:
        """At all of the file's nodes."""
        u = np.zeros_like(self.positions)
        u[self.nodes] = self.unknown.x.array[self.places]
        return WORLD.allreduce(u)

    def residual(self, x: Any) -> Any:
        border = self.bordered.border(x)
        p = border[0] if self.preload is None else self.preload
        self.pressure.value, self.force.value = p, border[1:]
        r = super().residual(x)
        self.tip.value = (self.positions[self.rim].mean(axis=0)
                          + WORLD.allreduce(x[self.rim_places].sum(axis=0)) / len(self.rim))
        self.values = WORLD.allreduce(np.array([fem.assemble_scalar(form) for form in self.sums]))
        leak = self.values[0] - self.volume - self.circulation.inflow(p)
        gap = self.data["cavity_scale"] * leak if self.preload is None else border[0] - p
        return self.bordered.joined(r, np.concatenate([[gap], border[1:] - p * self.values[1:]]))

    def linearise(self) -> None:
        super().linearise()
        K, p, scale = self.bordered, float(self.pressure.value), self.data["cavity_scale"]
        for row, form in zip(K.bottom, self.slopes):
            row[:] = assembled(form, self.forces)
        K.bottom[0, self.rim_places] += self.values[1:] / (3 * len(self.rim))
        K.bottom *= np.array([scale * (self.preload is None), -p, -p, -p])[:, None]
        if self.preload is None:
            K.right[0] = assembled(self.areas, self.forces)
            slope = (self.circulation.inflow(p + 1e-7) - self.circulation.inflow(p)) / 1e-7
            K.corner[:, 0] = np.concatenate([[-scale * slope], -self.values[1:]])
        K.eliminate()

    def renew(self) -> None:
        super().renew()
        for solved, right in zip(self.bordered.solved_right, self.bordered.right):
            solved[:] = self.bordered.solved(right)
        self.bordered.eliminate()

    def commit(self) -> None:
        if self.preload is None:
            self.circulation.advance(float(self.pressure.value))
        self.volume = self.values[0]
        self.last.x.array[:] = self.unknown.x.array
