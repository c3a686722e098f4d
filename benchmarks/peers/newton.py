"""Newton's method for the peer, with myofem's predictor, forcing terms and reuse of tangents.

The preconditioner is kept until the iterations that its age has added took as long as a new one.
"""

import math
from typing import Any

import numpy as np
from petsc4py import PETSc

from equations import Equations
from problem import WORLD, clock


def norm(x: Any) -> float:
    return math.sqrt(WORLD.allreduce(float(x @ x)))


def predicted(path: list[Any]) -> Any:
    """Continues equal steps by a parabola, and by higher degrees while their terms keep falling."""
    x, differences, size = path[-1].copy(), path, 0.0
    for degree in range(1, len(path)):
        differences = [after - before for before, after in zip(differences, differences[1:])]
        last_size, size = size, norm(differences[-1])
        if degree > 2 and not size < 0.5 * last_size:
            break
        x += differences[-1]
    return x


class Newton:
    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        self.counts = {"newton_iterations": 0, "linear_iterations": 0, "tangents": 0,
                       "factorisations": 0}
        self.solver = PETSc.KSP().create(WORLD)
        self.solver.setType("fgmres")
        self.solver.setGMRESRestart(50)
        self.solver.setPC(equations.preconditioner)
        self.right, self.left = equations.operator.createVecs()
        self.path = [np.zeros(self.right.getLocalSize())]
        self.credit = 0.0  # the seconds that the preconditioner may yet waste
        self.pace = 1.0  # its iterations for each digit, when it was new

    def step(self, target: float) -> None:
        """Down to this residual. A prediction that fails gives way to the last solution."""
        x = self.converged(predicted(self.path), target)
        if x is None:
            x = self.converged(self.path[-1], target)
        if x is None:
            raise RuntimeError("The peer's Newton did not converge.")
        self.path = self.path[-5:] + [x]

    def converged(self, x: Any, target: float) -> Any:
        r = self.equations.residual(x)
        norms = [norm(r)]
        tangent_serves = False
        while not norms[-1] <= target:
            if len(norms) > 25 or not math.isfinite(norms[-1]):
                return None
            if not tangent_serves:
                self.equations.linearise()
                self.counts["tangents"] += 1
            change = self.solve(r, max(min(1e-2, norms[-1] / norms[0]), 0.5 * target / norms[-1]))
            bound = max(norms[-3:] + [10 * norms[0]] * (len(norms) < 3))
            for length in 0.5 ** np.arange(11):
                after = self.equations.residual(x - length * change)
                if (size := norm(after)) < bound:
                    break
            if size > target:
                miss = norm(after - r + length * self.times(change))
                tangent_serves = 4 * miss / norms[-1] * size < target
            x, r = x - length * change, after
            norms.append(size)
            self.counts["newton_iterations"] += 1
        return x

    def times(self, x: Any) -> Any:
        self.right.array[:] = x
        self.equations.operator.mult(self.right, self.left)
        return self.left.array

    def solve(self, r: Any, tolerance: float) -> Any:
        digits = max(1.0, -math.log10(tolerance))
        self.right.array[:] = r
        for is_new in [False, True][self.credit <= 0:]:
            if is_new:
                start = clock()
                self.equations.renew()
                self.credit = clock() - start
                self.counts["factorisations"] += 1
            self.solver.setTolerances(rtol=tolerance,
                                      max_it=1000 if is_new else round(self.pace * digits) + 30)
            start = clock()
            self.solver.solve(self.right, self.left)
            seconds, iterations = clock() - start, self.solver.getIterationNumber()
            self.counts["linear_iterations"] += iterations
            if is_new:
                self.pace = iterations / digits
            self.credit -= seconds * max(0, 1 - math.ceil(self.pace * digits) / max(1, iterations))
            if self.solver.getConvergedReason() > 0:
                break
        return self.left.array.copy()
