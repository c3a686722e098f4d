"""A problem that `peer_cases` wrote, as DOLFINx objects.

Each script takes that file, the file for its result, the library of cells.cpp, and perhaps the name
of a solver.
"""

import json
import sys
import time
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import __version__, fem, geometry, mesh
from mpi4py import MPI

WORLD = MPI.COMM_WORLD


class Stopwatch:
    """It counts from the moment that the meshes exist, but not the compilation of forms."""

    def __init__(self) -> None:
        self.start = clock()

    def compiled(self, form: Any) -> Any:
        # The last three undo Python's own flags.
        flags = ["-O3", "-ffast-math", "-march=native", "-mtune=native", "-g0", "-fno-wrapv",
                 "-fno-stack-protector"]
        before = clock()
        result = fem.form(form, jit_options={"cffi_extra_compile_args": flags})
        self.start += clock() - before
        return result

    def finish(self, **record: Any) -> None:
        """Writes the result, with the time so far unless it has one."""
        record = {"seconds": clock() - self.start, "version": __version__} | record
        if WORLD.rank == 0:
            with open(sys.argv[2], "w", encoding="utf-8") as file:
                json.dump(record, file)


def clock() -> float:
    """The same on all ranks."""
    return float(WORLD.allreduce(time.perf_counter(), MPI.MAX))


def read() -> Any:
    with open(sys.argv[1], encoding="utf-8") as file:
        return json.load(file)


def solver_name(best: str) -> str:
    return sys.argv[4] if len(sys.argv) > 4 else best


def lagrange(degree: int, *shape: int) -> Any:
    return basix.ufl.element("Lagrange", "tetrahedron", degree, shape=shape,
                             discontinuous=degree == 0)


class Problem:
    def __init__(self, data: Any) -> None:
        self.data = data
        mine = slice(None if WORLD.rank == 0 else 0)
        self.mesh = mesh.create_mesh(WORLD, np.array(data["cells"], dtype=np.int64)[mine],
                                     ufl.Mesh(lagrange(1, 3)), np.array(data["vertices"])[mine])
        self.cell_numbers = np.array(self.mesh.topology.original_cell_index)
        self.given = {key: np.array(data[key])[self.cell_numbers]
                      for key in data.get("by_cell", [])}

    def vertex_numbers(self, corners: Any) -> Any:
        """The file's number of each vertex, in the numbering of these corners of the cells."""
        in_file = np.array(self.mesh.geometry.input_global_indices)
        numbers = np.zeros_like(in_file)
        numbers[corners.reshape(-1, 4)] = in_file[self.mesh.geometry.dofmaps[0]]
        return numbers

    def facets(self, name: str) -> Any:
        self.mesh.topology.create_connectivity(2, 3)
        outer = mesh.exterior_facet_indices(self.mesh.topology)
        numbers = self.vertex_numbers(self.mesh.topology.connectivity(3, 0).array)
        corners = numbers[self.mesh.topology.connectivity(2, 0).array.reshape(-1, 3)[outer]]
        wanted = {frozenset(facet) for facet in self.data["surfaces"][name]}
        return outer[[frozenset(facet) in wanted for facet in corners.tolist()]]

    def surfaces(self, *names: str) -> list[Any]:
        """A measure for each."""
        facets = [self.facets(name) for name in names]
        numbers = np.concatenate(facets)
        labels = np.repeat(np.arange(len(names), dtype=np.int32), [len(some) for some in facets])
        order = np.argsort(numbers)
        tags = mesh.meshtags(self.mesh, 2, numbers[order], labels[order])
        ds = ufl.Measure("ds", self.mesh, subdomain_data=tags, metadata={"quadrature_degree": 4})
        return [ds(k) for k in range(len(names))]

    def at_points(self, *shape: int) -> Any:
        """A function at myofem's quadrature points. In an integral it brings that rule along."""
        return fem.Function(fem.functionspace(self.mesh, basix.ufl.quadrature_element(
            "tetrahedron", shape, points=np.array(self.data["points"]),
            weights=np.array(self.data["weights"]))))

    def by_cell(self, function: Any, values: Any) -> Any:
        """Gives a discontinuous function its values, in the order of this rank's cells."""
        width = function.function_space.dofmap.bs
        function.x.array.reshape(-1, width)[function.function_space.dofmap.list.ravel()] = (
            values.reshape(-1, width))
        return function

    def axes(self) -> list[Any]:
        """The fibre and the sheet axis."""
        values = self.given["axes"].reshape(-1, 2, 3)
        return [self.by_cell(self.at_points(3), values[:, k]) for k in range(2)]

    def probe(self, u: Any) -> list[float]:
        tree = geometry.bb_tree(self.mesh, 3, padding=1e-6)
        points = np.array(self.data["probes"], dtype=float)
        near = geometry.compute_collisions_points(tree, points)
        cells = geometry.compute_colliding_cells(self.mesh, near, points)
        here = {k: u.eval(x, cells.links(k)[:1])
                for k, x in enumerate(points) if len(cells.links(k)) > 0}
        found = {k: value for part in WORLD.allgather(here) for k, value in part.items()}
        return [float(value) for k in range(len(points)) for value in found[k]]
