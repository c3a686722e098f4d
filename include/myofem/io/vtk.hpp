/// VTK output for ParaView: fields as binary VTU files, and time series of them.
#pragma once

#include "myofem/core/archive.hpp"
#include "myofem/fem/field.hpp"
#include "myofem/io/detail/text/text.hpp"

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace myofem {
namespace detail {

/// The raw data at the end of a VTK XML file.
class AppendedData {
 public:
  /// Stores an array, and returns the XML element that refers to it.
  template <class Number>
  std::string add(std::string_view type, std::string_view name, int components,
                  std::span<const Number> values) {
    const std::size_t offset = size_;
    const std::uint64_t size = values.size_bytes();
    pieces_.emplace_back(reinterpret_cast<const char*>(&size), sizeof(size));
    pieces_.emplace_back(reinterpret_cast<const char*>(values.data()), size);
    size_ += sizeof(size) + size;
    return fmt::format(
        R"(<DataArray type="{}" Name="{}" NumberOfComponents="{}" format="appended" offset="{}"/>{})",
        type, xml_escaped(name), components, offset, '\n');
  }

  /// ParaView takes only three components as a vector, so plane vectors gain a zero.
  std::string add(std::string_view name, int components, Vector values);

  /// All that it has stored, between two texts. It frees each array once that is copied.
  [[nodiscard]] std::string between(std::string before, std::string_view after) &&;

 private:
  std::vector<std::string> pieces_;
  std::size_t size_ = 0;
};

template <int Dim>
[[nodiscard]] std::string vtu_geometry(const Space<Dim>& space, AppendedData& data);

template <int Dim>
[[nodiscard]] std::string vtu_text(const std::vector<Field<Dim>>& fields);

}  // namespace detail

/// Writes fields of one mesh as a VTU file, and returns the file to open. P0 fields become VTK cell
/// data; if any field is P2, the elements are quadratic. For a partitioned mesh, NAME.vtu becomes
/// NAME.pvtu, with each MPI rank's piece in the folder NAME_parts.
template <int Dim>
std::filesystem::path write_vtu(const std::filesystem::path& path,
                                const std::vector<Field<Dim>>& fields);

template <int Dim>
std::filesystem::path write_vtu(const std::filesystem::path& path,
                                std::initializer_list<Field<Dim>> fields);

/// A time series for ParaView: NAME.pvd, with its frames in the folder NAME. The series is valid
/// after every frame, so a run that stops early loses nothing.
class VtkSeries {
 public:
  /// `name` is the path of the series, with or without ".pvd".
  explicit VtkSeries(std::filesystem::path name);

  /// Appends a frame, as `write_vtu` writes it.
  template <int Dim>
  void write(double time, const std::vector<Field<Dim>>& fields);

  template <int Dim>
  void write(double time, std::initializer_list<Field<Dim>> fields);

  /// Saves or loads the state, for a `Checkpoint`. A restart overwrites the frames that were
  /// written after the checkpoint.
  void persist(Archive& archive);

 private:
  std::filesystem::path name_;
  std::string entries_;
  int frames_ = 0;
};

}  // namespace myofem

#if MYOFEM_DEFINITIONS
#include "myofem/io/detail/impl/vtk.ipp"
#endif
