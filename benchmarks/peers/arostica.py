"""Case 1 of Arostica et al. (2025), with generalised-alpha as Arnold and Bruels (2007) write it."""

from typing import Any

import numpy as np
import ufl
from dolfinx import fem

from equations import Equations
from laws import holzapfel_ogden, simo_taylor
from newton import Newton
from problem import Problem, Stopwatch, lagrange, read, solver_name

ALPHA_M, ALPHA_F, BETA, GAMMA = 0.2, 0.4, 0.36, 0.7

problem = Problem(read())
watch = Stopwatch()
dt = problem.data["step"]
space = fem.functionspace(problem.mesh, lagrange(2, 3))
# Velocity and acceleration are linear in u, and vanish at `standing` and `coasting`.
u, last, earlier, standing, coasting = (fem.Function(space) for _ in range(5))
velocity_slope = GAMMA / (BETA * dt)
acceleration_slope = (1 - ALPHA_M) / ((1 - ALPHA_F) * BETA * dt**2)
tension, pressure, second_order = (fem.Constant(problem.mesh, 0.0) for _ in range(3))


def metric(displacement: Any) -> Any:
    F = ufl.Identity(3) + ufl.grad(displacement)
    return F.T * F


fibre, sheet = problem.axes()
F = ufl.variable(ufl.Identity(3) + ufl.grad(u))
C = F.T * F
rate = (C - metric(last) + second_order / 2 * (C - 2 * metric(last) + metric(earlier))) / dt
energy = holzapfel_ogden(C, fibre, sheet, ufl.det(F), smooth=True) + simo_taylor(ufl.det(F))
energy += tension / 2 * ufl.dot(fibre, C * fibre)
v = ufl.TestFunction(space)
n = ufl.FacetNormal(problem.mesh)
velocity = velocity_slope * (u - standing)
endo, epi, base = problem.surfaces("ENDO", "EPI", "BASE")
residual = ((ufl.inner(ufl.diff(energy, F) + 50 * F * rate, ufl.grad(v))
             + acceleration_slope * ufl.dot(u - coasting, v)) * ufl.dx
            + pressure * ufl.dot(ufl.cofac(F) * n, v) * endo
            + ufl.dot(100 * u + 5 * velocity, n) * ufl.dot(v, n) * epi
            + ufl.dot(0.1 * u + 5 * velocity, v) * base)
newton = Newton(Equations(watch, residual, u, [], solver_name("mumps-single")))

speed = acceleration = auxiliary = np.zeros_like(u.x.array)
for (tension.value, pressure.value), target in zip(problem.data["loads"], problem.data["targets"]):
    newmark = u.x.array + dt * speed + dt**2 * (0.5 - BETA) * auxiliary
    standing.x.array[:] = newmark - (speed + dt * (1 - GAMMA) * auxiliary) / velocity_slope
    coasting.x.array[:] = newmark - (ALPHA_M * auxiliary - ALPHA_F * acceleration) / (
        (1 - ALPHA_F) * acceleration_slope)
    newton.step(target)
    speed = velocity_slope * (u.x.array - standing.x.array)
    acceleration = acceleration_slope * (u.x.array - coasting.x.array)
    auxiliary = (u.x.array - newmark) / (BETA * dt**2)
    earlier.x.array[:] = last.x.array
    last.x.array[:] = u.x.array
    second_order.value = 1.0
watch.finish(answer=problem.probe(u), **newton.counts)
