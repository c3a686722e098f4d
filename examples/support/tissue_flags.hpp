/// The flags with which a user chooses how an example discretises tissue.
#pragma once

#include <myofem/electro/tissue_options.hpp>

#include "example.hpp"

#include <utility>

class TissueFlags {
 public:
  /// `mass` is the default of --mass; empty for the library's.
  explicit TissueFlags(Example& example, std::string mass = "") : mass_(std::move(mass)) {
    example.positive("--dt", step_, "The step, in ms");
    example.positive("--adaptive-dt", adaptive_step_, "Let the step grow up to this, in ms");
    example.choice("--mass", mass_, {"lumped", "consistent", "averaged"}, "The mass matrix");
    example.choice("--splitting", splitting_, {"first-order", "strang", "semi-implicit"},
                   "How a step combines diffusion and membrane");
    example.choice("--currents", currents_, {"nodal", "quadrature"},
                   "Where the ionic currents are evaluated");
  }
  TissueFlags(const TissueFlags&) = delete;
  TissueFlags& operator=(const TissueFlags&) = delete;

  /// The example's own options, with what the flags change.
  [[nodiscard]] myofem::TissueOptions over(myofem::TissueOptions options) {
    using enum myofem::Mass;
    using enum myofem::Splitting;
    // The report lists these two as the values of their flags.
    step_ = options.step = step_.value_or(options.step);
    if (options.adaptive_step < options.step) options.adaptive_step.reset();
    adaptive_step_ = options.adaptive_step =
        adaptive_step_ ? adaptive_step_ : options.adaptive_step;
    if (!mass_.empty())
      options.mass = mass_ == "lumped" ? lumped : mass_ == "consistent" ? consistent : averaged;
    options.splitting = splitting_ == "strang"          ? strang
                        : splitting_ == "semi-implicit" ? semi_implicit
                                                        : first_order;
    if (currents_ == "quadrature") options.currents = myofem::Currents::quadrature;
    return options;
  }

 private:
  std::optional<double> step_;
  std::optional<double> adaptive_step_;
  std::string mass_;
  std::string splitting_ = "first-order";
  std::string currents_ = "nodal";
};
