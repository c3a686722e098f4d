"""The assembly of the Holzapfel-Ogden tangent on quadratic elements."""

import numpy as np
import ufl
from dolfinx import fem

from laws import holzapfel_ogden
from problem import Problem, clock, compiled, finish

problem = Problem()
u = fem.Function(fem.VectorFunctionSpace(problem.mesh, ("Lagrange", 2)))
u.interpolate(lambda x: 2e-3 * x[0] * np.array([0 * x[0], x[2], -x[1]]))
fibre, sheet = problem.axes()
F = ufl.variable(ufl.Identity(3) + ufl.grad(u))
stress = ufl.diff(holzapfel_ogden(F.T * F, ufl.det(F), fibre, sheet, smooth=False), F)
residual = ufl.inner(stress, ufl.grad(ufl.TestFunction(u.function_space))) * problem.volume()
tangent = compiled(ufl.derivative(residual, u))

matrix = fem.petsc.create_matrix(tangent)
times = []
for _ in range(5):
    start = clock()
    matrix.zeroEntries()
    fem.petsc.assemble_matrix(matrix, tangent)
    matrix.assemble()
    times.append(clock() - start)
finish(seconds=min(times), answer=[u.vector.dot(matrix * u.vector)])
