"""Opens the meshes that the tests left in a folder with meshio, VTK and NumPy.

They are of the box from (0, 0, 0) to (4, 2, 2) in twelve cells, of which the six left of x = 2 are
a region. The fields hold half the position.
"""

import sys
from pathlib import Path

try:
    import meshio
    import numpy as np
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
except ImportError as error:
    print(f"SKIPPED: {error}")
    sys.exit(0)

REGION = "<scar> & 'é'"


def check(points, cells, in_region, lid, fibres):
    corners = points[cells]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    assert len(volumes) == 12 and np.allclose(volumes, 16 / 12)
    assert (in_region == (corners[:, :, 0].mean(axis=1) < 2)).all()
    assert len(lid) == 4 and (points[lid][:, :, 2] == 2).all()
    assert np.allclose(fibres, corners.mean(axis=1) / 2)


def check_meshio(mesh, in_region, on_lid):
    assert (mesh.point_data["a < b"] == mesh.points / 2).all()
    check(mesh.points, mesh.get_cells_type("tetra"), in_region,
          mesh.get_cells_type("triangle")[on_lid], mesh.get_cell_data("fibre", "tetra"))


folder = Path(sys.argv[1])

mesh = meshio.read(folder / "slab.msh", file_format="gmsh")
check_meshio(mesh, mesh.get_cell_data("gmsh:physical", "tetra") == mesh.field_data[REGION][0],
             mesh.cell_sets_dict["ZMAX"]["triangle"])

mesh = meshio.read(folder / "slab.vtu")
check_meshio(mesh, mesh.get_cell_data("region", "tetra").ravel() == 1,
             mesh.get_cell_data("surface", "triangle").ravel() == 6)

reader = vtkXMLUnstructuredGridReader()
reader.SetFileName(str(folder / "slab.vtu"))
reader.Update()
grid = reader.GetOutput()
nodes = vtk_to_numpy(grid.GetCells().GetConnectivityArray())
assert [grid.GetCellType(c) for c in (11, 12)] == [10, 5]


def labelled(kind, name):
    tag = grid.GetFieldData().GetArray(f"{kind}:{name}").GetValue(0)
    return vtk_to_numpy(grid.GetCellData().GetArray(kind)) == tag


check(vtk_to_numpy(grid.GetPoints().GetData()), nodes[:48].reshape(-1, 4),
      labelled("region", REGION)[:12], nodes[48:].reshape(-1, 3)[labelled("surface", "ZMAX")[12:]],
      vtk_to_numpy(grid.GetCellData().GetArray("fibre"))[:12])


def rows(ending, **options):
    return np.loadtxt(folder / f"slab.{ending}", skiprows=1, **options)


elements = rows("elem", usecols=range(1, 6), dtype=int)
check(rows("pts"), elements[:, :4], elements[:, 4] == 1,
      rows("ZMAX.surf", usecols=(1, 2, 3), dtype=int), rows("lon"))
print("meshio, VTK and NumPy read every mesh.")
