/// The flags with which a user brings a pair of ventricles to an example.
#pragma once

#include <myofem/anatomy/biventricle.hpp>
#include <myofem/anatomy/biventricle_fibres.hpp>
#include <myofem/anatomy/ventricle.hpp>

#include "example.hpp"
#include "ventricle_flags.hpp"

class BiventricleFlags {
 public:
  explicit BiventricleFlags(Example& example) : file_(example, "a pair of ventricles") {
    example.option("--base", labels_.base, "The name or number of the file's base");
    example.option("--endo-lv", labels_.endo_lv, "The name or number of its left endocardium");
    example.option("--endo-rv", labels_.endo_rv, "The name or number of its right endocardium");
    example.option("--epi", labels_.epi, "The name or number of its epicardium");
  }

  [[nodiscard]] const myofem::BiventricleLabels& labels() const { return labels_; }

  /// The user's mesh in mm, or else the generated one.
  [[nodiscard]] myofem::Mesh<3> mesh(const myofem::BiventricleOptions& generated) const {
    const auto names = [](const myofem::BiventricleLabels& of) {
      return std::vector{of.base, of.endo_lv, of.endo_rv, of.epi};
    };
    return file_.mesh(
        labels_, names(labels_), names(labels_) == names({}),
        "--base, --endo-lv, --endo-rv and --epi",
        [&] { return myofem::biventricle_mesh(generated); },
        [](const myofem::Mesh<3>& plain) { return with_biventricle_surfaces(plain); });
  }

  /// The user's fibres, or else those of the rule, which takes the labels from here.
  [[nodiscard]] myofem::Fibres fibres(const myofem::Mesh<3>& mesh,
                                      myofem::BiventricleFibreRule rule = {}) const {
    rule.labels = labels_;
    return file_.fibres([&] { return biventricle_fibres(mesh, rule); });
  }

  [[nodiscard]] bool given() const { return file_.given(); }
  void refuse(std::string_view unless) const { file_.refuse(unless); }

 private:
  HeartFileFlags file_;
  myofem::BiventricleLabels labels_;
};
