/// Small hearts whose gradients are tested, on one process and on several.
#pragma once

#include "support.hpp"

/// A user's own contraction model. It keeps its own time, so no wave matters.
struct TimedTwitch {
  static constexpr std::string_view signal = "potential";
  static constexpr ActivationKind activation_kind = ActivationKind::tension;
  double peak = 110;
  double rise = 25;
  double tone = 0.3;

  template <Scalar T>
  struct State {
    T time, level;
  };
  [[nodiscard]] State<double> rest() const { return rest({}); }
  [[nodiscard]] State<double> rest(const Excitation<double>& at) const {
    return {0.0, 1e-2 * tone * at.stretch};
  }
  template <Scalar T>
  [[nodiscard]] auto rates(const State<T>& y, const Excitation<T>& at) const {
    const T drive = exp(20.0 * at.stretch_rate - square(square((y.time - 150.0) / 100.0)));
    return std::tuple{T(1.0), Gate<T>{drive, T(rise)}};
  }
  template <Scalar T>
  [[nodiscard]] T activation(const State<T>& y, const Excitation<T>& at) const {
    return peak * y.level * square(at.stretch);
  }
  template <Scalar T>
  [[nodiscard]] T stiffness(const State<T>& y, const Excitation<T>& /*at*/) const {
    return 5.0 * peak * y.level;
  }
  void visit_parameters(const auto& visit) {
    visit("peak", peak, "kPa");
    visit("rise", rise, "ms");
    visit("tone", tone);
  }
};

inline LeftVentricleModel twitching() {
  LeftVentricleModel model;
  model.contraction = TimedTwitch{};
  model.conduction = {2, 2, 2};  // which crosses any mesh
  model.calibration = ConductionCalibration::cable;
  return model;
}

/// With springs, rings and a dashpot. It is unloaded unless the pressure is zero.
struct SmallVentricle {
  Mesh<3> mesh = ellipsoid_mesh({.spacing = 28, .layers = 1, .curved = true});
  double pressure = 6 * mmHg;
  Elements elements = Elements::taylor_hood;
  std::function<void(Solid<3>&)> customise = [](Solid<3>& wall) {
    wall.support("EPI", Dashpot{3, 1});
  };

  [[nodiscard]] LeftVentricle operator()(const LeftVentricleModel& model) const {
    Anatomy anatomy = ventricle_anatomy(mesh);
    anatomy.imaged = true;
    return LeftVentricle(anatomy, model,
                         {.step = 25,
                          .tissue_step = 0.2,
                          .tissue_spacing = 100,
                          .wall = {.elements = elements,
                                   .prestress = {.pressure = pressure, .tolerance = 1e-7},
                                   .customise = customise,
                                   .tolerance = 1e-10}});
  }
};

/// Two ventricles with the eikonal wave.
struct SmallHeart {
  Anatomy anatomy = heart_anatomy(biventricle_mesh({.spacing = 20, .layers = 1}));
  HeartOptions options{.step = 20,
                       .tissue_spacing = 100,
                       .wall = {.elements = Elements::equal_order,
                                .prestress = {.pressure = 4 * mmHg, .tolerance = 1e-7},
                                .tolerance = 1e-10}};

  [[nodiscard]] static HeartModel model() {
    HeartModel result;
    result.set_cells(MitchellSchaeffer{});
    return result;
  }
  [[nodiscard]] Heart operator()(const HeartModel& of) const { return Heart(anatomy, of, options); }
};

inline TraceOptions all_traces(const BeatingHeart& heart) {
  return {AhaSegments(heart.unloaded().image, heart.labels().left(), Point(1, 0.37, 0)),
          {{"base", "BASE"}}};
}

/// A smooth measure of every trace in every row.
inline double weighted_sum(const Table& traces) {
  Noise noise;
  double sum = 0.0;
  for (const std::string& name : traces.names()) {
    const double scale =
        name.find("inal_") != std::string::npos || name.find("ial_") != std::string::npos ? 30 : 1;
    for (const double value : traces[name])
      sum += name == "time_ms" ? 0.0 : scale * (1.0 + noise()) * value;
  }
  return sum;
}
