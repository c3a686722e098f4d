/// The definitions of io/vtk.hpp.
#pragma once

#include "myofem/io/vtk.hpp"

#include "myofem/fem/transfer.hpp"
#include "myofem/io/file.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <set>
#include <utility>

namespace myofem {

namespace detail {

MYOFEM_INLINE std::string AppendedData::add(std::string_view name, int components, Vector values) {
  if (components == 2) {
    Eigen::Matrix3Xd padded = Eigen::Matrix3Xd::Zero(3, values.size() / 2);
    padded.topRows(2) = values.reshaped(2, padded.cols());
    return add(name, 3, padded.reshaped());
  }
  return add<double>("Float64", name, components, as_span(values));
}

MYOFEM_INLINE std::string AppendedData::between(std::string before, std::string_view after) && {
  before.reserve(before.size() + size_ + after.size());
  for (std::string& piece : pieces_) before += std::exchange(piece, {});
  before += after;
  return before;
}

template <int Dim>
std::string vtu_geometry(const Space<Dim>& space, AppendedData& data) {
  constexpr std::array<std::array<std::uint8_t, 3>, 2> cell_types{{{3, 5, 10}, {21, 22, 24}}};
  std::vector<std::int32_t> nodes;
  std::vector<std::int32_t> ends;
  ends.reserve(space.mesh().cell_count());
  nodes.reserve(space.mesh().cells().size() * space.element().size());
  for (Index c = 0; c < space.mesh().cell_count(); ++c) {
    nodes.insert(nodes.end(), space.nodes(c).begin(), space.nodes(c).end());
    ends.push_back(count(nodes));
  }
  const std::vector<std::uint8_t> types(ends.size(), cell_types[space.order() - 1][Dim - 1]);
  std::string xml = "<Points>\n" + data.add("Points", 3, node_coordinates(space));
  xml += "</Points>\n<Cells>\n" + data.add<std::int32_t>("Int32", "connectivity", 1, nodes);
  xml += data.add<std::int32_t>("Int32", "offsets", 1, ends);
  xml += data.add<std::uint8_t>("UInt8", "types", 1, types);
  return xml + "</Cells>\n";
}

/// The space whose nodes are the points of the file. Refuses fields that one file cannot hold.
template <int Dim>
[[nodiscard]] Space<Dim> vtu_space(const std::vector<Field<Dim>>& fields) {
  if (fields.empty()) throw InputError("write_vtu needs at least one field.");
  std::set<std::string> names;
  for (const Field<Dim>& field : fields) {
    const auto refuse = [&](std::string_view cause) {
      throw InputError(fmt::format("write_vtu: field \"{}\" {}.", field.name(), cause));
    };
    if (field.mesh() != fields[0].mesh()) refuse("is on another mesh than the first. Transfer it");
    if (field.name().empty() || !names.insert(field.name()).second)
      refuse("needs a name of its own");
    if (!field.values().allFinite()) refuse("is not finite");
  }
  const auto order = [](const Field<Dim>& field) { return field.space().order(); };
  const Space<Dim>& highest = std::ranges::max_element(fields, {}, order)->space();
  return highest.order() >= (highest.mesh().is_curved() ? 2 : 1) ? highest
                                                                 : geometry_space(highest.mesh());
}

template <int Dim>
std::string vtu_text(const std::vector<Field<Dim>>& fields) {
  const Space<Dim> space = vtu_space(fields);
  const Index cells = space.mesh().cell_count();
  AppendedData data;
  const std::string geometry = vtu_geometry(space, data);
  std::string on_points;
  std::string on_cells;
  for (const Field<Dim>& field : fields) {
    const int n = field.space().components();
    if (field.space().order() == 0) {
      on_cells += data.add(field.name(), n, field.values());
    } else {
      const bool fits = field.space().order() == space.order();
      on_points +=
          data.add(field.name(), n, fits ? field.values() : transfer(field, space).values());
    }
  }
  std::string text = fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{}Endian" header_type="UInt64">
<UnstructuredGrid>
<Piece NumberOfPoints="{}" NumberOfCells="{}">
{}<PointData>
{}</PointData>
<CellData>
{}</CellData>
</Piece>
</UnstructuredGrid>
<AppendedData encoding="raw">
_)",
                                 std::endian::native == std::endian::little ? "Little" : "Big",
                                 space.node_count(), cells, geometry, on_points, on_cells);
  return std::move(data).between(std::move(text), "\n</AppendedData>\n</VTKFile>\n");
}

/// The PVTU file, which joins the pieces of all MPI ranks.
template <int Dim>
[[nodiscard]] std::string pvtu_text(const std::vector<Field<Dim>>& fields,
                                    const std::string& folder, const std::vector<int>& ranks) {
  std::array<std::string, 2> arrays;  // on points, and on cells
  for (const Field<Dim>& field : fields) {
    const int n = field.space().components();
    arrays[field.space().order() == 0 ? 1 : 0] +=
        fmt::format(R"(<PDataArray type="Float64" Name="{}" NumberOfComponents="{}"/>{})",
                    xml_escaped(field.name()), n == 2 ? 3 : n, '\n');
  }
  std::string pieces;
  for (const int rank : ranks)
    pieces += fmt::format("<Piece Source=\"{}/{}.vtu\"/>\n", xml_escaped(folder), rank);
  return fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="PUnstructuredGrid" version="1.0">
<PUnstructuredGrid GhostLevel="0">
<PPoints>
<PDataArray type="Float64" Name="Points" NumberOfComponents="3"/>
</PPoints>
<PPointData>
{}</PPointData>
<PCellData>
{}</PCellData>
{}</PUnstructuredGrid>
</VTKFile>
)",
                     arrays[0], arrays[1], pieces);
}

}  // namespace detail

template <int Dim>
std::filesystem::path write_vtu(const std::filesystem::path& path,
                                const std::vector<Field<Dim>>& fields) {
  const std::string text = detail::vtu_text(fields);
  const Mesh<Dim>& mesh = fields[0].mesh();
  const Communicator& world = mesh.communicator();
  if (world.size() == 1) {
    write_file(path, text);
    return path;
  }
  const std::string name = (path.extension() == ".vtu" ? path.stem() : path.filename()).string();
  const std::string folder = name + "_parts";
  std::vector<int> written;
  if (mesh.cell_count() > 0) {
    detail::write_from_here(path.parent_path() / folder / fmt::format("{}.vtu", world.rank()),
                            text);
    written.push_back(world.rank());
  }
  std::filesystem::path joined = path.parent_path() / (name + ".pvtu");
  write_file(joined, detail::pvtu_text(fields, folder, world.gather(written)));
  return joined;
}

template <int Dim>
std::filesystem::path write_vtu(const std::filesystem::path& path,
                                std::initializer_list<Field<Dim>> fields) {
  return write_vtu(path, std::vector<Field<Dim>>(fields));
}

MYOFEM_INLINE VtkSeries::VtkSeries(std::filesystem::path name) : name_(std::move(name)) {
  if (name_.extension() == ".pvd") name_.replace_extension();
  if (!name_.has_filename()) throw InputError("VtkSeries: the path must end in a name.");
}

template <int Dim>
void VtkSeries::write(double time, const std::vector<Field<Dim>>& fields) {
  const std::string frame =
      write_vtu(name_ / fmt::format("{:05}.vtu", frames_), fields).filename().string();
  ++frames_;
  entries_ += fmt::format("<DataSet timestep=\"{}\" file=\"{}/{}\"/>\n", time,
                          detail::xml_escaped(name_.filename().string()), frame);
  write_file(std::filesystem::path(name_) += ".pvd",
             fmt::format("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n"
                         "<Collection>\n{}</Collection>\n</VTKFile>\n",
                         entries_));
}

template <int Dim>
void VtkSeries::write(double time, std::initializer_list<Field<Dim>> fields) {
  write(time, std::vector<Field<Dim>>(fields));
}

MYOFEM_INLINE void VtkSeries::persist(Archive& archive) {
  archive.value("entries", entries_);
  archive.value("frames", frames_);
}

namespace detail {

MYOFEM_INSTANTIATE_FUNCTION(vtu_geometry, 1, 2, 3);
MYOFEM_INSTANTIATE_FUNCTION(vtu_text, 1, 2, 3);

}  // namespace detail

MYOFEM_INSTANTIATE(std::filesystem::path write_vtu(const std::filesystem::path&,
                                                   const std::vector<Field<1>>&));
MYOFEM_INSTANTIATE(std::filesystem::path write_vtu(const std::filesystem::path&,
                                                   const std::vector<Field<2>>&));
MYOFEM_INSTANTIATE(std::filesystem::path write_vtu(const std::filesystem::path&,
                                                   const std::vector<Field<3>>&));
MYOFEM_INSTANTIATE(std::filesystem::path write_vtu(const std::filesystem::path&,
                                                   std::initializer_list<Field<1>>));
MYOFEM_INSTANTIATE(std::filesystem::path write_vtu(const std::filesystem::path&,
                                                   std::initializer_list<Field<2>>));
MYOFEM_INSTANTIATE(std::filesystem::path write_vtu(const std::filesystem::path&,
                                                   std::initializer_list<Field<3>>));
MYOFEM_INSTANTIATE(void VtkSeries::write(double, const std::vector<Field<1>>&));
MYOFEM_INSTANTIATE(void VtkSeries::write(double, const std::vector<Field<2>>&));
MYOFEM_INSTANTIATE(void VtkSeries::write(double, const std::vector<Field<3>>&));
MYOFEM_INSTANTIATE(void VtkSeries::write(double, std::initializer_list<Field<1>>));
MYOFEM_INSTANTIATE(void VtkSeries::write(double, std::initializer_list<Field<2>>));
MYOFEM_INSTANTIATE(void VtkSeries::write(double, std::initializer_list<Field<3>>));

}  // namespace myofem
