"""Problem 3 of Land et al. (2015), on Taylor-Hood elements."""

import basix.ufl
import ufl
from dolfinx import fem

from equations import Equations
from newton import Newton
from problem import Problem, Stopwatch, lagrange, read, solver_name

problem = Problem(read())
watch = Stopwatch()
space = fem.functionspace(problem.mesh, basix.ufl.mixed_element([lagrange(2, 3), lagrange(1)]))
state = fem.Function(space)
u, p = ufl.split(state)
v, q = ufl.TestFunctions(space)
tension, pressure = fem.Constant(problem.mesh, 0.0), fem.Constant(problem.mesh, 0.0)
scale = problem.data["pressure_scale"]  # so that both sides measure the residual alike

fibre, _ = problem.axes()
F = ufl.variable(ufl.Identity(3) + ufl.grad(u))
J = ufl.det(F)
E = (F.T * F - ufl.Identity(3)) / 2
along = ufl.dot(fibre, E * fibre)
Q = 2 * ufl.inner(E, E) + 4 * ufl.dot(E * fibre, E * fibre) + 2 * along**2
energy = ufl.exp(Q) + tension * along + 50 * ufl.ln(J)**2 - scale * p * (J - 1)
(endo,) = problem.surfaces("ENDO")
residual = ((ufl.inner(ufl.diff(energy, F), ufl.grad(v)) - scale * q * (J - 1)) * ufl.dx
            + pressure * ufl.dot(ufl.cofac(F) * ufl.FacetNormal(problem.mesh), v) * endo)

displacements, _ = space.sub(0).collapse()
base = fem.locate_dofs_topological((space.sub(0), displacements), 2, problem.facets("BASE"))
clamp = fem.dirichletbc(fem.Function(displacements), base, space.sub(0))
newton = Newton(Equations(watch, residual, state, [clamp], solver_name("mumps-single")))

for (tension.value, pressure.value), target in zip(problem.data["loads"], problem.data["targets"]):
    newton.step(target)
watch.finish(answer=problem.probe(state.sub(0).collapse()), **newton.counts)
