"""The slab of Niederer et al. (2011): backward Euler with a consistent mass, then the cells.

The third argument is the library made from plain_cells.cpp.
"""

import ctypes
import sys

import numpy as np
import ufl
from dolfinx import fem
from petsc4py import PETSc

from problem import WORLD, Problem, clock, compiled, finish

DT, DURATION, CAPACITY = 0.01, 40.0, 1.4

problem = Problem()
space = fem.FunctionSpace(problem.mesh, ("Lagrange", 1))
u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
along, across = 0.17 * 0.62 / (0.17 + 0.62), 0.019 * 0.24 / (0.019 + 0.24)
conductivity = ufl.diag(ufl.as_vector([along, across, across]))
diffusion = ufl.dot(conductivity * ufl.grad(u), ufl.grad(v)) / CAPACITY
current = fem.Function(fem.FunctionSpace(problem.mesh, ("DG", 0)))
current.x.array[current.function_space.dofmap.list.array] = (
    50 / CAPACITY * np.isin(problem.cell_numbers, problem.data["stimulated"]))
forms = compiled([-diffusion * ufl.dx, (u * v / DT + diffusion) * ufl.dx, current * v * ufl.dx])

start = clock()
inflow, system = (fem.petsc.assemble_matrix(form) for form in forms[:2])
inflow.assemble()
system.assemble()
source = fem.petsc.assemble_vector(forms[2])
source.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
solver = PETSc.KSP().create(WORLD)
solver.setOperators(system)
solver.setType("cg")
solver.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
solver.getPC().setType("bjacobi")
PETSc.Options().setValue("sub_pc_type", "icc")  # faster here than Jacobi and SOR
solver.setInitialGuessNonzero(True)
solver.setTolerances(rtol=1e-4)

potential, change, before, right = (system.createVecRight() for _ in range(4))
V = potential.array
cells = np.zeros((len(V), 19))
model = ctypes.CDLL(sys.argv[3])
model.set_at_rest(cells.ctypes, len(V))
V[:] = cells[:, 0]
activation = np.full(len(V), -1.0)
iterations = 0
for step in range(round(DURATION / DT)):
    old = V.copy()
    inflow.mult(potential, right)
    if (step + 0.5) * DT < 2:
        right.axpy(1.0, source)
    before.aypx(-1.0, change)  # the first guess continues the last two changes
    change.axpy(1.0, before)
    before.aypx(-1.0, change)
    solver.solve(right, change)
    iterations += solver.getIterationNumber()
    potential.axpy(1.0, change)
    model.advance(cells.ctypes, V.ctypes, len(V), ctypes.c_double(DT))
    potential.stateIncrease()
    rises = np.flatnonzero((activation < 0) & (V >= 0))
    activation[rises] = DT * (step + old[rises] / (old[rises] - V[rises]))
seconds = clock() - start

times = np.zeros(len(problem.data["vertices"]))
times[problem.vertex_numbers(space.dofmap.list)[:len(V)]] = activation
finish(seconds=seconds, answer=WORLD.allreduce(times).tolist(), linear_iterations=iterations)
