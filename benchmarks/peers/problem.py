"""A problem that `peer_cases` wrote, as DOLFINx objects."""

import json
import sys
import time
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, geometry, mesh
from mpi4py import MPI
from petsc4py import PETSc

WORLD = MPI.COMM_WORLD


def compiled(form: Any) -> Any:
    # The last three undo Python's own flags.
    flags = ["-O3", "-march=native", "-g0", "-fno-wrapv", "-fno-stack-protector"]
    return fem.form(form, jit_params={"cffi_extra_compile_args": flags})


def clock() -> float:
    WORLD.barrier()
    return time.perf_counter()


def spread(vector: Any) -> None:
    """Copies the values of a PETSc vector to the other ranks' ghosts."""
    vector.ghostUpdate(PETSc.InsertMode.INSERT, PETSc.ScatterMode.FORWARD)


class Problem:
    """Reads the file that the first argument names."""

    def __init__(self) -> None:
        with open(sys.argv[1], encoding="utf-8") as file:
            self.data = json.load(file)
        mine = slice(None if WORLD.rank == 0 else 0)
        self.mesh = mesh.create_mesh(
            WORLD, np.array(self.data["cells"], dtype=np.int64)[mine],
            np.array(self.data["vertices"])[mine],
            ufl.Mesh(ufl.VectorElement("Lagrange", ufl.tetrahedron, 1)), mesh.GhostMode.none)
        self.cell_numbers = np.array(self.mesh.topology.original_cell_index)

    def vertex_numbers(self, corners: Any) -> Any:
        """The file's number of each vertex, in the numbering of these corners of the cells."""
        in_file = np.array(self.mesh.geometry.input_global_indices)
        numbers = np.zeros_like(in_file)
        numbers[corners.array] = in_file[self.mesh.geometry.dofmap.array]
        return numbers

    def facets(self, name: str) -> Any:
        self.mesh.topology.create_connectivity(2, 3)
        outer = mesh.exterior_facet_indices(self.mesh.topology)
        numbers = self.vertex_numbers(self.mesh.topology.connectivity(3, 0))
        corners = numbers[self.mesh.topology.connectivity(2, 0).array.reshape(-1, 3)[outer]]
        wanted = {frozenset(facet) for facet in self.data["surfaces"][name]}
        return outer[[frozenset(facet) in wanted for facet in corners]]

    def surfaces(self, *names: str) -> list[Any]:
        """A measure for each."""
        facets = [self.facets(name) for name in names]
        numbers = np.concatenate(facets)
        labels = np.repeat(np.arange(len(names), dtype=np.int32), [len(some) for some in facets])
        order = np.argsort(numbers)
        tags = mesh.meshtags(self.mesh, 2, numbers[order], labels[order])
        ds = ufl.Measure("ds", self.mesh, subdomain_data=tags, metadata={"quadrature_degree": 4})
        return [ds(k) for k in range(len(names))]

    def volume(self) -> Any:
        """The measure of myofem's quadrature."""
        return ufl.Measure("dx", self.mesh, metadata={
            "quadrature_rule": "custom", "quadrature_degree": 4,
            "quadrature_points": self.data["points"], "quadrature_weights": self.data["weights"]})

    def axes(self) -> list[Any]:
        """The fibre and the sheet axis."""
        values = np.array(self.data["axes"]).reshape(len(self.data["cells"]), -1, 2, 3)
        space = fem.FunctionSpace(self.mesh, ufl.VectorElement(
            "Quadrature", ufl.tetrahedron, 4, quad_scheme="default"))
        axes = [fem.Function(space), fem.Function(space)]
        for k, axis in enumerate(axes):
            axis.x.array.reshape(-1, 3)[space.dofmap.list.array] = (
                values[self.cell_numbers, :, k].reshape(-1, 3))
        return axes

    def probe(self, u: Any) -> list[float]:
        tree = geometry.BoundingBoxTree(self.mesh, 3, padding=1e-6)
        points = np.array(self.data["probes"], dtype=float)
        near = geometry.compute_collisions(tree, points)
        cells = geometry.compute_colliding_cells(self.mesh, near, points)
        here = {k: u.eval(x, cells.links(k)[:1])
                for k, x in enumerate(points) if len(cells.links(k)) > 0}
        found = {k: value for part in WORLD.allgather(here) for k, value in part.items()}
        return [float(value) for k in range(len(points)) for value in found[k]]


def finish(**record: Any) -> None:
    """Writes the file that the second argument names."""
    if WORLD.rank == 0:
        with open(sys.argv[2], "w", encoding="utf-8") as file:
            json.dump(record, file)
