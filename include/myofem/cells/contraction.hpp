/// A contraction model on packs, behind a type that hides it.
#pragma once

#include "myofem/cells/model.hpp"
#include "myofem/cells/state_table.hpp"
#include "myofem/core/error.hpp"

#include <functional>
#include <string>
#include <vector>

namespace myofem {

/// Any contraction model, as one type.
class Contraction {
 public:
  template <ContractionModel Model>
  Contraction(const Model& model)
      : signal_(Model::signal),
        activation_kind_(Model::activation_kind),
        rest_(detail::as_values<Model>(model.rest())),
        advance_(
            [model](const detail::StateBlock& block, const double* signal, double* activation) {
              detail::update_block<Model>(block, [&](const auto& y, Index row) {
                const auto next =
                    rush_larsen(model, y, block.dt, Excitation<Pack>{Pack::load(signal + row)});
                Pack(model.activation(next)).store(activation + row);
                return next;
              });
            }) {
    detail::validate(model);
  }

  /// The name of the membrane state that drives it.
  [[nodiscard]] const std::string& signal() const { return signal_; }
  [[nodiscard]] ActivationKind activation_kind() const { return activation_kind_; }

  [[nodiscard]] detail::StateTable at_rest(Index cells) const {
    return detail::uniform_states(rest_, cells);
  }
  /// `signal` and `activation` have an entry for each row of the table.
  void advance(const detail::StateBlock& block, const Vector& signal, Vector& activation) const {
    advance_(block, signal.data(), activation.data());
  }

 private:
  std::string signal_;
  ActivationKind activation_kind_;
  std::vector<double> rest_;
  std::function<void(const detail::StateBlock&, const double*, double*)> advance_;
};

}  // namespace myofem
