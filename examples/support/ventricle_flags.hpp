/// The flags with which a user brings a ventricle to an example.
#pragma once

#include <myofem/anatomy/ellipsoid.hpp>
#include <myofem/anatomy/ventricle.hpp>
#include <myofem/io/read_mesh.hpp>
#include <myofem/mesh/renumber.hpp>

#include "example.hpp"

/// --mesh and --unit.
class HeartFileFlags {
 public:
  HeartFileFlags(Example& example, std::string_view anatomy) {
    example.option("--mesh", file_,
                   fmt::format("A Gmsh file of {}; by default one is generated", anatomy));
    example.option("--unit", unit_, "The file's length unit: um, mm, cm or m");
  }
  HeartFileFlags(const HeartFileFlags&) = delete;
  HeartFileFlags& operator=(const HeartFileFlags&) = delete;

  /// The user's mesh in mm, or else `generate()`. It must have the `labels`, which `label_flags`
  /// set. A file without a unit must be of human size.
  template <class Labels, class Generate>
  [[nodiscard]] myofem::Mesh<3> mesh(const Labels& labels, std::string_view label_flags,
                                     const Generate& generate) const {
    using namespace myofem;
    if (unit_ && !file_) throw InputError("--unit is that of a file, but there is no --mesh.");
    const auto notice = [](const std::string& text) { fmt::print(stderr, "{}\n", text); };
    Mesh<3> result =
        file_ ? renumber(read_mesh<3>(*file_, {length_unit(unit_.value_or("mm")), notice}))
              : generate();
    explain(label_flags, [&] { labels.check(result); });
    if (file_ && !unit_) explain("--unit", [&] { require_human_size(result); });
    return result;
  }

  [[nodiscard]] bool given() const { return file_.has_value(); }

  /// For a run that takes no file.
  void refuse(std::string_view unless) const {
    if (file_ || unit_) throw myofem::InputError(fmt::format("--mesh and --unit need {}.", unless));
  }

 private:
  /// Adds to an error of `check` which flags would mend it.
  template <class Check>
  static void explain(std::string_view flags, const Check& check) {
    try {
      check();
    } catch (const myofem::InputError& error) {
      throw myofem::InputError(fmt::format("{} See {}.", error.what(), flags));
    }
  }

  std::optional<std::string> file_;
  std::optional<std::string> unit_;
};

class VentricleFlags {
 public:
  explicit VentricleFlags(Example& example) : file_(example, "a left ventricle") {
    example.option("--base", labels_.base, "The name or number of the file's base");
    example.option("--endo", labels_.endo, "The name or number of its endocardium");
    example.option("--epi", labels_.epi, "The name or number of its epicardium");
  }

  [[nodiscard]] const myofem::VentricleLabels& labels() const { return labels_; }

  /// The user's mesh in mm, or else the generated one.
  [[nodiscard]] myofem::Mesh<3> mesh(const myofem::EllipsoidOptions& generated) const {
    return file_.mesh(labels_, "--base, --endo and --epi",
                      [&] { return myofem::ellipsoid_mesh(generated); });
  }

 private:
  HeartFileFlags file_;
  myofem::VentricleLabels labels_;
};
