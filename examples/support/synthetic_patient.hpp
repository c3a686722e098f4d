/// Patients whose parameters are known, to check a fit with.
#pragma once

#include <myofem/myofem.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <string>
#include <vector>

/// Standard normal numbers, which are the same with any standard library.
class NormalNoise {
 public:
  explicit NormalNoise(unsigned seed) : engine_(seed) {}

  double operator()() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

 private:
  double uniform() { return (static_cast<double>(engine_()) + 0.5) / 0x1p32; }

  std::mt19937 engine_;
};

/// One beat of 800 ms, as exact instruments would record it.
struct SyntheticBeat {
  myofem::Table traces{"time_ms"};

  SyntheticBeat(const myofem::Anatomy& anatomy, const myofem::LeftVentricleModel& model,
                const myofem::LeftVentricleOptions& options) {
    myofem::LeftVentricle heart(anatomy, model, options);
    const myofem::BeatSensitivities record(heart, {}, {heart.image_segments()});
    heart.advance(800);
    traces = record.traces();
  }

  [[nodiscard]] double least(const std::string& name) const {
    return std::ranges::min(traces[name]);
  }
  [[nodiscard]] double greatest(const std::string& name) const {
    return std::ranges::max(traces[name]);
  }

  /// The columns that start with one of these words, in frames of 25 ms. Each has noise of its
  /// standard deviation, but for the first frame of a strain, which is zero.
  [[nodiscard]] myofem::Table frames(const std::vector<std::pair<std::string, double>>& columns,
                                     NormalNoise& noise) const {
    std::vector<std::string> names{"time_ms"};
    std::vector<double> errors{0};
    for (const auto& [start, error] : columns) {
      for (const std::string& name : traces.names()) {
        if (name.starts_with(start)) names.push_back(name);
      }
      errors.resize(names.size(), error);
    }
    myofem::Table result(names);
    const std::vector<double>& t = traces["time_ms"];
    for (int frame = 0; frame < 32; ++frame) {
      const auto k = std::upper_bound(t.begin(), t.end(), 25.0 * frame) - t.begin();
      std::vector<double> row;
      for (const std::string& name : names) {
        const std::vector<double>& y = traces[name];
        double value = std::lerp(y[k - 1], y[k], (25.0 * frame - t[k - 1]) / (t[k] - t[k - 1]));
        const bool is_strain = name.starts_with("circumferential");
        if (is_strain) value = (1 + value) / (1 + y[0]) - 1;
        row.push_back(is_strain && frame == 0 ? 0 : value + errors[row.size()] * noise());
      }
      result.add_row(row);
    }
    return result;
  }
};

/// A ventricle that beats in a fraction of a second: few elements, long steps, and a wave so fast
/// that it crosses them.
struct TinyVentricle {
  myofem::Anatomy anatomy = myofem::ventricle_anatomy(
      myofem::ellipsoid_mesh({.spacing = 28, .layers = 1, .curved = true}));
  myofem::LeftVentricleModel model{.conduction = {2, 2, 2},
                                   .calibration = myofem::ConductionCalibration::cable};
  myofem::LeftVentricleOptions options{.step = 12.5, .tissue_step = 0.2, .tissue_spacing = 100};
};
