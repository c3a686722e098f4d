"""The slab of Niederer et al. (2011): backward Euler with a consistent mass, then the cells."""

import ctypes
import sys

import numpy as np
import ufl
from dolfinx import fem
from dolfinx.fem import petsc
from petsc4py import PETSc

from problem import WORLD, Problem, Stopwatch, lagrange, read, solver_name

DT, DURATION, CAPACITY = 0.01, 40.0, 1.4

problem = Problem(read())
watch = Stopwatch()
space = fem.functionspace(problem.mesh, lagrange(1))
u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
along, across = 0.17 * 0.62 / (0.17 + 0.62), 0.019 * 0.24 / (0.019 + 0.24)
conductivity = ufl.diag(ufl.as_vector([along, across, across]))
diffusion = ufl.dot(conductivity * ufl.grad(u), ufl.grad(v)) / CAPACITY
current = problem.by_cell(fem.Function(fem.functionspace(problem.mesh, lagrange(0))),
                          50 / CAPACITY * problem.given["stimulated"])
forms = watch.compiled(
    [-diffusion * ufl.dx, (u * v / DT + diffusion) * ufl.dx, current * v * ufl.dx])

inflow, system = (petsc.assemble_matrix(form) for form in forms[:2])
inflow.assemble()
system.assemble()
starts, columns, values = inflow.getValuesCSR()
kept = abs(values) > 1e-13  # right angles leave zeros
inflow = PETSc.Mat().createAIJ(inflow.sizes, comm=WORLD, csr=(
    np.append(0, np.cumsum(kept))[starts].astype(starts.dtype), columns[kept], values[kept]))
source = petsc.assemble_vector(forms[2])
source.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
solver = PETSc.KSP().create(WORLD)
solver.setOperators(system)
solver.setType("cg")
solver.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
solver.getPC().setType(solver_name("jacobi"))  # or "bjacobi", for incomplete Cholesky
PETSc.Options().setValue("sub_pc_type", "icc")
solver.setFromOptions()
solver.setInitialGuessNonzero(True)
solver.setTolerances(rtol=1e-4)

potential, change, before, right = (system.createVecRight() for _ in range(4))
V = potential.array
cells = ctypes.CDLL(sys.argv[3])
cells.start_ten_tusscher(V.ctypes, len(V), ctypes.c_double(DT))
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
    cells.step_ten_tusscher(V.ctypes, len(V))
    potential.stateIncrease()
    rises = np.flatnonzero((activation < 0) & (V >= 0))
    activation[rises] = DT * (step + old[rises] / (old[rises] - V[rises]))

times = np.zeros(len(problem.data["vertices"]))
times[problem.vertex_numbers(space.dofmap.list)[:len(V)]] = activation
watch.finish(answer=WORLD.allreduce(times).tolist(), linear_iterations=iterations)
