"""Newton's method for the peer, with a parabola as its predictor, and myofem's tolerances.

The tangents are symmetric, so MUMPS factorises them as L D Lt. The factor preconditions GMRES, and
is kept until a solve takes more than RENEW_AFTER iterations.
"""

from typing import Any

import numpy as np
import ufl
from dolfinx import fem
from petsc4py import PETSc

from problem import WORLD, compiled, spread

RENEW_AFTER = 8


class Newton:
    def __init__(self, residual: Any, unknown: Any, clamps: list[Any]) -> None:
        self.residual = compiled(residual)
        self.tangent = compiled(ufl.derivative(residual, unknown))
        self.unknown = unknown
        self.clamps = clamps
        self.path = [unknown.x.array.copy()]
        self.counts = {"newton_iterations": 0, "linear_iterations": 0, "factorisations": 0}

        self.matrix = fem.petsc.create_matrix(self.tangent)
        self.forces = fem.petsc.create_vector(self.residual)
        self.change = self.forces.duplicate()
        self.solver = PETSc.KSP().create(WORLD)
        self.solver.setOperators(self.matrix)
        self.solver.setType("gmres")
        self.solver.setPCSide(PETSc.PC.Side.RIGHT)
        self.solver.getPC().setType("cholesky")
        self.solver.getPC().setFactorSolverType("mumps")
        PETSc.Options().setValue("mat_mumps_icntl_14", 100)
        self.stale = True

    def step(self, target: float) -> None:
        """From the polynomial through the last three solutions, down to this residual."""
        x = self.unknown.x.array
        weights = [[1], [-1, 2], [1, -3, 3]][len(self.path) - 1]
        x[:] = sum(weight * old for weight, old in zip(weights, self.path))
        norms = [self.norm()]
        while not norms[-1] <= target:
            if len(norms) > 25:
                raise RuntimeError("The peer's Newton did not converge.")
            self.solve(max(min(1e-2, norms[-1] / norms[0]), 0.5 * target / norms[-1]))
            start = x.copy()
            bound = max(norms[-3:] + [10 * norms[0]] * (len(norms) < 3))
            for length in 0.5 ** np.arange(11):
                with self.change.localForm() as change:
                    x[:] = start - length * change.array_r
                if (norm := self.norm()) < bound:
                    break
            norms.append(norm)
        self.path = self.path[-2:] + [x.copy()]

    def norm(self) -> float:
        with self.forces.localForm() as forces:
            forces.set(0.0)
        fem.petsc.assemble_vector(self.forces, self.residual)
        self.forces.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
        fem.petsc.set_bc(self.forces, self.clamps)
        return float(self.forces.norm())

    def solve(self, tolerance: float) -> None:
        self.matrix.zeroEntries()
        assemble: Any = fem.petsc.assemble_matrix  # whose type does not cover this overload
        assemble(self.matrix, self.tangent, self.clamps)
        self.matrix.assemble()
        self.matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        self.solver.setTolerances(rtol=tolerance, max_it=2 * RENEW_AFTER + 5)
        self.counts["newton_iterations"] += 1
        for _ in range(2):
            self.solver.getPC().setReusePreconditioner(not self.stale)
            self.counts["factorisations"] += self.stale
            self.solver.solve(self.forces, self.change)
            self.counts["linear_iterations"] += self.solver.getIterationNumber()
            self.stale = self.solver.getIterationNumber() > RENEW_AFTER
            if self.solver.getConvergedReason() > 0:
                break
        spread(self.change)
