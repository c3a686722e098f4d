"""The assembly of the Holzapfel-Ogden tangent on quadratic elements, in the fastest format."""

import numpy as np
import ufl
from dolfinx import fem
from dolfinx.fem import petsc

from laws import holzapfel_ogden, simo_taylor
from problem import Problem, Stopwatch, clock, lagrange, read

problem = Problem(read())
watch = Stopwatch()
u = fem.Function(fem.functionspace(problem.mesh, lagrange(2, 3)))
u.interpolate(lambda x: 2e-3 * x[0] * np.array([0 * x[0], x[2], -x[1]]))
fibre, sheet = problem.axes()
F = ufl.variable(ufl.Identity(3) + ufl.grad(u))
J = ufl.det(F)
stress = ufl.diff(holzapfel_ogden(F.T * F, fibre, sheet, J, smooth=False) + simo_taylor(J), F)
residual = ufl.inner(stress, ufl.grad(ufl.TestFunction(u.function_space))) * ufl.dx
tangent = watch.compiled(ufl.derivative(residual, u))

times = []
for kind in ["aij", "baij"]:
    matrix = petsc.create_matrix(tangent, kind)
    for _ in range(5):
        start = clock()
        matrix.zeroEntries()
        petsc.assemble_matrix(matrix, tangent)
        matrix.assemble()
        times.append(clock() - start)
watch.finish(seconds=min(times), answer=[u.x.petsc_vec.dot(matrix * u.x.petsc_vec)])
