#include "membrane_flags.hpp"

#include <myofem/cells/aliev_panfilov.hpp>
#include <myofem/cells/bueno_orovio.hpp>
#include <myofem/cells/luo_rudy.hpp>
#include <myofem/cells/mitchell_schaeffer.hpp>
#include <myofem/cells/rogers_mcculloch.hpp>
#include <myofem/cells/ten_tusscher_panfilov.hpp>

#include "cellml_module.hpp"

#include <filesystem>
#include <map>
#include <utility>
#include <variant>

namespace {

struct BuiltIn {
  std::variant<myofem::RogersMcCulloch, myofem::AlievPanfilov, myofem::MitchellSchaeffer,
               myofem::BuenoOrovio, myofem::LuoRudy, myofem::TenTusscherPanfilov>
      model;
  MembraneFlags::Pulse pulse{};
};

const std::map<std::string, BuiltIn>& built_in() {
  using namespace myofem;
  // Phenomenological models get half of their amplitude in 1 ms, and ionic ones the pulse of their
  // CellML files.
  constexpr MembraneFlags::Pulse minimal{10, 1, 0.5 * 85.7};
  constexpr MembraneFlags::Pulse guinea_pig{100, 2, 25.5};
  constexpr MembraneFlags::Pulse human{100, 1, 52};
  static const std::map<std::string, BuiltIn> models{
      {"rogers-mcculloch", {RogersMcCulloch{}}},
      {"rogers-mcculloch-rescaled", {RogersMcCulloch::rescaled(), {10, 1, 65}}},
      {"aliev-panfilov", {AlievPanfilov{}}},
      {"aliev-panfilov-goktepe-kuhl", {AlievPanfilov::goktepe_kuhl()}},
      {"aliev-panfilov-duong", {AlievPanfilov::duong()}},
      {"aliev-panfilov-sahli-costabal", {AlievPanfilov::sahli_costabal()}},
      {"mitchell-schaeffer", {MitchellSchaeffer{}}},
      {"bueno-orovio", {BuenoOrovio::epi(), minimal}},
      {"bueno-orovio-epi", {BuenoOrovio::epi(), minimal}},
      {"bueno-orovio-endo", {BuenoOrovio::endo(), minimal}},
      {"bueno-orovio-m", {BuenoOrovio::mid(), minimal}},
      {"luo-rudy", {LuoRudy{}, guinea_pig}},
      {"luo-rudy-nobile", {LuoRudy::nobile(), guinea_pig}},
      {"ten-tusscher", {TenTusscherPanfilov::epi(), human}},
      {"ten-tusscher-epi", {TenTusscherPanfilov::epi(), human}},
      {"ten-tusscher-endo", {TenTusscherPanfilov::endo(), human}},
      {"ten-tusscher-m", {TenTusscherPanfilov::mid(), human}}};
  return models;
}

}  // namespace

MembraneFlags::MembraneFlags(Example& example, std::string model, std::string integrator_for_files)
    : default_model_(std::move(model)), integrator_for_files_(std::move(integrator_for_files)) {
  std::vector<std::string> names;
  for (const auto& entry : built_in()) names.push_back(entry.first);
  example.choice("--model", model_, names,
                 "A built-in membrane model; by default " + default_model_);
  example.option("--cellml", file_, "A CellML file to use instead");
  const std::map<std::string, std::string> help{
      {"--potential", "The file's membrane potential, as component.variable, if it is not found"},
      {"--potential-scale", "The mV for each unit of that variable, if its units do not say"},
      {"--potential-offset", "The mV at which it is zero"},
      {"--time-scale", "The ms for each unit of the file's time, if its units do not say"},
      {"--stimulus", "Its stimulus likewise, or none"},
      {"--calcium", "Its cytosolic calcium likewise, or none"}};
  converter_flags_.reserve(help.size());
  for (const auto& [flag, text] : help)
    example.option(flag, converter_flags_.emplace_back(flag, std::nullopt).second, text);
  example.choice("--integrator", integrator_,
                 {"rush-larsen", "generalised-rush-larsen", "backward-euler"},
                 "By default rush-larsen; for a file " + integrator_for_files_);
  example.positive("--sub-step", sub_step_,
                   "The membrane's longest step, in ms; by default the model's own");
}

myofem::Membrane MembraneFlags::membrane() const {
  if (file_ && !model_.empty()) throw myofem::InputError("Give --model or --cellml, not both.");
  std::vector<std::string> flags;
  for (const auto& [flag, value] : converter_flags_) {
    if (value && !file_)
      throw myofem::InputError(flag + " is about a file, but there is no --cellml.");
    if (value) flags.push_back(flag + "=" + *value);
  }
  if (!file_) {
    return std::visit([&](const auto& model) { return integrated(model, integrator_, sub_step_); },
                      built_in().at(name()).model);
  }
  std::optional<myofem::Membrane> result;
  load_cellml(*file_, flags)(integrator_.empty() ? integrator_for_files_ : integrator_, sub_step_,
                             result);
  return *result;
}

std::string MembraneFlags::name() const {
  if (file_) return std::filesystem::path(*file_).stem().string();
  return model_.empty() ? default_model_ : model_;
}

std::optional<MembraneFlags::Pulse> MembraneFlags::reference_pulse() const {
  return file_ ? std::nullopt : std::optional(built_in().at(name()).pulse);
}
