"""The coupled beat: a monodomain with explicit diffusion, Bestel's tension, and the wall.

The peer is given the calibrated diffusivities and the weights of the transfers, which myofem must
find in its own time.
"""

import ctypes
import math
import sys
from typing import Any

import numpy as np
import ufl
from dolfinx import fem
from dolfinx.fem import petsc
from scipy.sparse import csr_array

from equations import assembled
from newton import Newton
from problem import WORLD, Problem, Stopwatch, lagrange, read
from ventricle import Ventricle

CELLS = ctypes.CDLL(sys.argv[3])


def interpolation(nodes: Any, weights: Any, columns: int) -> Any:
    width = nodes.shape[-1]
    return csr_array((weights.ravel(), nodes.ravel(), np.arange(0, nodes.size + 1, width)),
                     (nodes.size // width, columns))


def chebyshev_stages(dt: float, radius: float) -> list[tuple[float, float]]:
    """The momentum and the length of each stage, after Verwer (1996)."""
    for s in range(1, 100):
        w0 = 1 + 1 / s**2
        T = np.cosh(np.arange(s + 1) * math.acosh(w0))
        w1 = math.sqrt(w0**2 - 1) / (s * math.tanh(s * math.acosh(w0)))
        if w1 * dt * radius <= 1 + w0:
            break
    return [(0.0, dt * w1 / w0)] + [(T[j - 2] / T[j], 2 * dt * w1 * T[j - 1] / T[j])
                                    for j in range(2, s + 1)]


class Tissue:
    def __init__(self, problem: Problem, watch: Stopwatch, from_wall: Any) -> None:
        mesh, self.dt = problem.mesh, problem.data["step"]
        space = fem.functionspace(mesh, lagrange(1))
        self.moved = fem.Function(fem.functionspace(mesh, lagrange(1, 3)))
        given = problem.by_cell(fem.Function(fem.functionspace(mesh, lagrange(0, 9))),
                                problem.given["conduction"])
        f, s = (ufl.as_vector([given[3 * k + i] for i in range(3)]) for k in range(2))
        F = ufl.Identity(3) + ufl.grad(self.moved)
        C = F.T * F
        s -= ufl.dot(f, C * s) / ufl.dot(f, C * f) * f
        D = given[8] * ufl.inv(C)
        for k, a in enumerate([f, s]):
            D += (given[6 + k] - given[8]) * ufl.outer(a, a) / ufl.dot(a, C * a)
        u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
        self.form = watch.compiled(ufl.det(F) * ufl.dot(D * ufl.grad(u), ufl.grad(v))
                                   * ufl.dx(degree=0))
        self.matrix = petsc.create_matrix(self.form)
        self.potential, self.outflow = self.matrix.createVecs()
        self.mass = assembled(watch.compiled(v * ufl.dx), petsc.create_vector(space)).copy()
        size = len(self.mass)
        self.numbers = problem.vertex_numbers(space.dofmap.list)[:size]
        self.from_wall = from_wall[problem.vertex_numbers(self.moved.function_space.dofmap.list)]
        self.stimulus = 100 / 1.4 * np.isin(self.numbers, problem.data["stimulated"])
        self.potential.set(-84.0)
        self.gates = [np.ones(size), np.ones(size), np.zeros(size)]
        self.activation = np.full(size, -1.0)
        self.sizes = WORLD.allgather(size)
        self.order = np.argsort(np.concatenate(WORLD.allgather(self.numbers)))
        self.everywhere = np.zeros(len(self.order))
        self.steps = 0

    def deform(self, displacement: Any) -> None:
        self.moved.x.array[:] = (self.from_wall @ displacement).ravel()
        self.matrix.zeroEntries()
        petsc.assemble_matrix(self.matrix, self.form)
        self.matrix.assemble()
        starts, _, values = self.matrix.getValuesCSR()
        radius = max(WORLD.allgather(np.max(np.add.reduceat(abs(values), starts[:-1]) / self.mass)))
        self.stages = [(momentum, length, length / self.mass)
                       for momentum, length in chebyshev_stages(self.dt, radius)]

    def step(self) -> None:
        V = self.potential.array
        waiting = np.flatnonzero(self.activation < 0)
        old = V[waiting]
        change: Any = None
        for momentum, length, weights in self.stages:
            self.potential.stateIncrease()
            self.matrix.mult(self.potential, self.outflow)
            rise = -weights * self.outflow.array_r
            if (self.steps + 0.5) * self.dt < 2:
                rise += length * self.stimulus
            change = rise if change is None else rise + momentum * change
            V += change
        CELLS.step_bueno_orovio(V.ctypes, *(gate.ctypes for gate in self.gates), len(V),
                                ctypes.c_double(self.dt))
        new = V[waiting]
        up = new >= -20
        part = (-20 - old[up]) / (new[up] - old[up])
        self.activation[waiting[up]] = self.dt * (self.steps + part)
        self.steps += 1

    def gathered(self) -> Any:
        """V on all ranks, one after the other."""
        WORLD.Allgatherv(self.potential.array_r, (self.everywhere, self.sizes))
        return self.everywhere


def main() -> None:
    data = read()
    coarse, fine = Problem(data), Problem(data["tissue"])
    wall_nodes, wall_weights = (np.array(data["tissue"][key]) for key in ["nodes", "shapes"])
    watch = Stopwatch()
    wall = Ventricle(coarse, watch)
    tissue = Tissue(fine, watch, interpolation(wall_nodes, wall_weights, len(data["nodes"])))
    to_points = interpolation(tissue.order[coarse.given["corners"]], coarse.given["shares"],
                              len(tissue.order))
    newton = Newton(wall)
    for share in (np.arange(1, 5) / 4)**3:  # the wall is soft at first
        wall.preload = share * data["windkessel"]["venous_pressure"]
        newton.step(data["targets"][0] * (1 if share == 1 else 1000))
    wall.commit()
    wall.preload, wall.rate.value, newton.path = None, 1 / data["step"], newton.path[-1:]

    tension = np.zeros(to_points.shape[0])
    volumes, pressures = [wall.volume], []
    for target in data["targets"][1:]:
        tissue.deform(wall.displacement())
        for _ in range(4):  # so often the tension follows V
            for _ in range(round(data["step"] / 4 / tissue.dt)):
                tissue.step()
            V = to_points @ tissue.gathered()
            CELLS.step_bestel(tension.ctypes, V.ctypes, len(V), ctypes.c_double(data["step"] / 4))
        coarse.by_cell(wall.tension, tension)
        newton.step(target)
        wall.commit()
        volumes.append(wall.volume)
        pressures.append(float(wall.pressure.value))
    last = max(WORLD.allgather(tissue.activation.max()))
    watch.finish(answer=[volumes[0], min(volumes), max(pressures), last], **newton.counts)


main()
