/// The flags with which a user chooses a membrane model in an example.
#pragma once

#include <myofem/cells/membrane.hpp>

#include "example.hpp"

#include <optional>
#include <string>
#include <vector>

class MembraneFlags {
 public:
  /// `integrator_for_files` is the default of --integrator with --cellml.
  MembraneFlags(Example& example, std::string model,
                std::string integrator_for_files = "rush-larsen");
  MembraneFlags(const MembraneFlags&) = delete;
  MembraneFlags& operator=(const MembraneFlags&) = delete;

  /// A CellML file is converted, compiled and loaded first.
  [[nodiscard]] myofem::Membrane membrane() const;
  [[nodiscard]] std::string name() const;

  struct Pulse {
    double start = 10.0;      ///< ms
    double duration = 1.0;    ///< ms
    double amplitude = 50.0;  ///< mV/ms
  };
  /// The one of a built-in model's reference beat. Empty for a file.
  [[nodiscard]] std::optional<Pulse> reference_pulse() const;

 private:
  std::string default_model_;
  std::string integrator_for_files_;
  std::string model_;
  std::string integrator_;
  std::optional<double> sub_step_;
  std::optional<std::string> file_;
  std::vector<std::pair<std::string, std::optional<std::string>>> converter_flags_;
};

/// The model with the integrator of that name.
template <class Model>
myofem::Membrane integrated(const Model& model, const std::string& integrator,
                            std::optional<double> sub_step) {
  using namespace myofem;
  if (integrator == "backward-euler") return {model, BackwardEuler{sub_step}};
  if (integrator == "generalised-rush-larsen") return {model, GeneralisedRushLarsen{sub_step}};
  return {model, RushLarsen{sub_step}};
}

/// What the module that is built from a CellML file exports.
using ImportedModel = void(const std::string& integrator, std::optional<double> sub_step,
                           std::optional<myofem::Membrane>& result);
