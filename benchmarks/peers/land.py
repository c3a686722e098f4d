"""Problem 3 of Land et al. (2015), on Taylor-Hood elements."""

import ufl
from dolfinx import fem

from newton import Newton
from problem import Problem, clock, finish

problem = Problem()
space = fem.FunctionSpace(problem.mesh, ufl.VectorElement("Lagrange", ufl.tetrahedron, 2)
                          * ufl.FiniteElement("Lagrange", ufl.tetrahedron, 1))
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
residual = ((ufl.inner(ufl.diff(energy, F), ufl.grad(v)) - scale * q * (J - 1)) * problem.volume()
            + pressure * ufl.dot(ufl.cofac(F) * ufl.FacetNormal(problem.mesh), v) * endo)

displacements, _ = space.sub(0).collapse()
base = fem.locate_dofs_topological((space.sub(0), displacements), 2, problem.facets("BASE"))
newton = Newton(residual, state, [fem.dirichletbc(fem.Function(displacements), base, space.sub(0))])

start = clock()
for (tension.value, pressure.value), target in zip(problem.data["loads"], problem.data["targets"]):
    newton.step(target)
finish(seconds=clock() - start, answer=problem.probe(state.sub(0).collapse()), **newton.counts)
