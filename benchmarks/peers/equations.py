"""The equations of a solid, and the preconditioners that the peer may choose from."""

from typing import Any

import ufl
from dolfinx import fem
from dolfinx.fem import petsc
from petsc4py import PETSc

from problem import WORLD, Stopwatch, lagrange

MUMPS = {"pc_type": "cholesky", "pc_factor_mat_solver_type": "mumps", "mat_mumps_icntl_14": 100,
         "mat_mumps_icntl_7": 5}
SOLVERS: dict[str, dict[str, Any]] = {
    "mumps": MUMPS,
    "mumps-single": MUMPS | {"pc_precision": "single"},
    # For a displacement alone.
    "two-level": {"mg_levels_ksp_type": "chebyshev", "mg_levels_ksp_max_it": 2,
                  "mg_levels_pc_type": "sor"} | {f"mg_coarse_{k}": v for k, v in MUMPS.items()},
}


def assembled(form: Any, vector: Any) -> Any:
    """This rank's own entries of a linear form, in the storage of the PETSc vector."""
    with vector.localForm() as local:
        local.set(0.0)
    petsc.assemble_vector(vector, form)
    vector.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
    return vector.array


class Equations:
    """Vectors are arrays of this rank's own unknowns."""

    def __init__(self, watch: Stopwatch, residual: Any, unknown: Any, clamps: list[Any],
                 solver: str) -> None:
        self.form = watch.compiled(residual)
        self.tangent = watch.compiled(ufl.derivative(residual, unknown))
        self.unknown = unknown
        self.clamps = clamps
        self.matrix = petsc.create_matrix(self.tangent)
        self.matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        self.matrix.setOption(PETSc.Mat.Option.SYMMETRY_ETERNAL, True)
        self.forces = petsc.create_vector(unknown.function_space)
        self.size = self.forces.getLocalSize()
        self.factor = PETSc.PC().create(WORLD)
        self.factor.setOperators(self.matrix)
        self.factor.setOptionsPrefix("wall_")
        for key, value in SOLVERS[solver].items():
            PETSc.Options("wall_").setValue(key, value)
        if solver == "two-level":
            self.add_coarse_level()
        self.factor.setFromOptions()
        self.operator = self.matrix
        self.preconditioner = self.factor

    def add_coarse_level(self) -> None:
        space = self.unknown.function_space
        linear = fem.functionspace(space.mesh, lagrange(1, 3))
        prolongation = petsc.interpolation_matrix(linear, space)
        prolongation.assemble()
        prolongation.chop(1e-12)
        self.factor.setType("mg")
        self.factor.setMGLevels(2)
        self.factor.setMGInterpolation(1, prolongation)
        PETSc.Options("wall_").setValue("pc_mg_galerkin", "both")

    def residual(self, x: Any) -> Any:
        """It also makes x the present state."""
        self.unknown.x.array[:self.size] = x[:self.size]
        self.unknown.x.scatter_forward()
        assembled(self.form, self.forces)
        petsc.set_bc(self.forces, self.clamps)
        return self.forces.array.copy()

    def linearise(self) -> None:
        self.matrix.zeroEntries()
        petsc.assemble_matrix(self.matrix, self.tangent, self.clamps)
        self.matrix.assemble()

    def renew(self) -> None:
        self.factor.setReusePreconditioner(False)
        self.factor.setUp()
        self.factor.setReusePreconditioner(True)
