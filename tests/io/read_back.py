"""Opens the files that the tests left in a folder with VTK, the library behind ParaView."""

import sys
from pathlib import Path
from xml.etree import ElementTree

try:
    import numpy as np
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
    from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader
except ImportError as error:
    print(f"SKIPPED: {error}")
    sys.exit(0)


def read(path):
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    reader.Update()
    assert reader.GetOutput().GetNumberOfCells() > 0, path
    return reader.GetOutput()


def check_sample(grid, dimension, order):
    points = vtk_to_numpy(grid.GetPoints().GetData())
    assert len(np.unique(points, axis=0)) == (2 * order + 1) ** dimension
    on_points = grid.GetPointData()
    assert np.allclose(vtk_to_numpy(on_points.GetArray("squares")), points**2 * [1, 1, 0])
    assert np.allclose(vtk_to_numpy(on_points.GetArray('<x> & "é"')), points[:, 0])

    centres = vtk_to_numpy(grid.GetCellData().GetArray("centre"))
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        nodes = vtk_to_numpy(cell.GetPoints().GetData())
        assert np.isclose(centres[index], nodes[:, 0].mean())
        # Every node lies where VTK's own reference cell puts it.
        edges = nodes[1:dimension + 1] - nodes[0]
        reference = np.reshape(cell.GetParametricCoords(), (-1, 3))[:, :dimension]
        assert np.allclose(nodes, nodes[0] + reference @ edges)
        assert dimension == 1 or np.linalg.det(edges[:, :dimension]) > 0

    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    measure = sizes.GetOutput().GetCellData().GetArray(["Length", "Area", "Volume"][dimension - 1])
    assert np.isclose(vtk_to_numpy(measure).sum(), 1)


folder = Path(sys.argv[-1])
if sys.argv[1] == "--pieces":
    for series in ("a & b.pvd", "empty rank.pvd"):
        (frame,) = ElementTree.parse(folder / series).findall("Collection/DataSet")
        assert frame.get("file").endswith(".pvtu")
        check_sample(read(folder / frame.get("file")), 3, 2)
    print("VTK joined the pieces.")
    sys.exit(0)

for dimension in (1, 2, 3):
    for order in (1, 2):
        check_sample(read(folder / f"dimension{dimension}_order{order}.vtu"), dimension, order)

# A quadratic tetrahedron from Gmsh, with the corners (0, 0, 0), (2, 0, 0), (0, 4, 0) and (0, 0, 6).
ten = read(folder / "ten.vtu")
cell = ten.GetCell(0)
assert np.allclose(vtk_to_numpy(cell.GetPoints().GetData()),
                   np.reshape(cell.GetParametricCoords(), (10, 3)) * [2, 4, 6])

frames = ElementTree.parse(folder / "a & b.pvd").findall("Collection/DataSet")
assert [float(frame.get("timestep")) for frame in frames] == [0, 2.5]
for frame in frames:
    values = vtk_to_numpy(read(folder / frame.get("file")).GetPointData().GetArray("t"))
    assert (values == float(frame.get("timestep"))).all()

texts = [element.text for element in ElementTree.parse(folder / "plot.svg").iter()]
assert "<script>" in texts
print("VTK read every file.")
