#include "heart/small_hearts.hpp"
#include "parts.hpp"

TEST_SUITE("cluster") {
  TEST_CASE("forward sensitivities and the adjoint, through the unloading") {
    const std::vector<std::string> names{"law.c", "contraction.peak", "rings.normal",
                                         "venous_pressure"};
    const auto find = [&](Cut cut) {
      std::optional<OneProcess> alone;
      if (cut == Cut::none) alone.emplace();
      const SmallVentricle ventricle{
          .mesh = cut_mesh(cut, [] { return straightened(SmallVentricle{}.mesh); })};
      LeftVentricle heart = ventricle(twitching());
      const BeatSensitivities forward(heart, names, all_traces(heart));
      LeftVentricle twin = ventricle(twitching());
      const BeatAdjoint adjoint(twin, all_traces(twin));
      heart.advance(100);
      twin.advance(100);
      std::vector<double> found;
      for (const auto& [name, gradient] : adjoint.gradient(weighted_sum, names))
        found.insert(found.end(), {gradient.total, forward.derivative(name, weighted_sum)});
      return found;
    };
    const std::vector<double> whole = find(Cut::none);
    const std::vector<double> parts = find(Cut::slabs);
    for (std::size_t k = 0; k < whole.size(); ++k) CHECK(parts[k] == near(whole[k], 2e-5));
  }

  TEST_CASE("gradients through the eikonal wave, whose mesh is cut otherwise than the wall's") {
    const auto find = [&](Cut cut) {
      std::optional<OneProcess> alone;
      if (cut == Cut::none) alone.emplace();
      const auto whole = [] { return biventricle_mesh({.spacing = 20, .layers = 1}); };
      SmallHeart small{.anatomy = heart_anatomy(cut_mesh(cut, whole))};
      small.options.wall.prestress.pressure = 0;
      {
        const OneProcess one;
        small.options.wall.mesh = whole();
      }
      Heart heart = small(SmallHeart::model());
      const BeatAdjoint adjoint(heart);
      for (int k = 0; k < 9; ++k) heart.step();
      const auto gradients = adjoint.gradient(weighted_sum, {"conduction.normal", "segment_8"});
      return std::array{gradients.at("conduction.normal").total, gradients.at("segment_8").total};
    };
    const auto whole = find(Cut::none);
    const auto parts = find(Cut::slabs);
    for (int k = 0; k < 2; ++k) CHECK(parts[k] == near(whole[k], 1e-4));
  }
}
