/// The diffusion matrix of linear elements in tissue that deforms.
#pragma once

#include "myofem/anatomy/fibres.hpp"
#include "myofem/core/pack.hpp"
#include "myofem/electro/tissue_mass.hpp"
#include "myofem/fem/pattern.hpp"
#include "myofem/fem/schedule.hpp"
#include "myofem/fem/space.hpp"
#include "myofem/solvers/krylov.hpp"

#include <array>
#include <vector>

namespace myofem::detail {

/// The axes of a cell, and the diffusivity along each in mm²/ms.
struct CellConduction {
  Frame axes = Frame::Identity();
  Eigen::Vector3d diffusivity = Eigen::Vector3d::Zero();
};

/// The diffusivities are constants of the deformed tissue, along the fibre F f0 and along the part
/// of F s0 across it. Pulled back, with two values, that is J (d_t C⁻¹ + (d_l - d_t) f0 ⊗ f0 / I4).
template <int Dim>
class DiffusionOperator {
 public:
  DiffusionOperator(const Space<Dim>& space, const std::vector<CellConduction>& cells)
      : space_(space),
        pattern_(vertex_connectivity(space.mesh())),
        schedule_(pattern_.connectivity()),
        batches_(ceil_div(space.mesh().owned_cell_count(), Pack::lanes)) {
    const Mesh<Dim>& mesh = space.mesh();
    parallel_for(count(batches_), [&](Index b) {
      for (int lane = 0; lane < Pack::lanes; ++lane) {
        const Index c = cell_in(b * Pack::lanes, lane);
        batches_[b].set(lane, mesh.simplex(c), cells[c]);
      }
    });
    assemble(mesh.vertices());
    // Right angles along the fibres leave zeros: half of all entries in a box.
    const Vector diagonal = stiffness_.diagonal();
    stiffness_.prune([&](Index i, Index j, double k) {
      return i == j || square(k) > 1e-26 * diagonal[i] * diagonal[j];
    });
  }

  /// Assembles for these positions of the vertices.
  void assemble(const std::vector<Point>& positions) {
    pattern_.clear(stiffness_);
    schedule_.run([&](Index begin, Index end) {
      for (Index first = begin; first < end; first += Pack::lanes) {
        add_batch(positions, first, std::min(Pack::lanes, end - first));
      }
    });
  }

  /// The net current out of each node: the stiffness matrix times `v`.
  void outflow(const double* v, Vector& result) const {
    for_products(stiffness_, v, [&](Index i, double product) { result[i] = product; });
    space_.sum_shared(as_span(result));
  }

  [[nodiscard]] const SparseMatrix& matrix() const { return stiffness_; }

  /// Gershgorin's bound on the fastest rate of diffusion with a lumped mass, in 1/ms.
  [[nodiscard]] double radius(const Vector& inverse_mass) const {
    Vector row_sums(space_.size());
    parallel_for(space_.size(), [&](Index i) { row_sums[i] = stiffness_.row(i).cwiseAbs().sum(); });
    space_.sum_shared(as_span(row_sums));
    return space_.mesh().communicator().max(
        row_sums.cwiseProduct(inverse_mass).template lpNorm<Eigen::Infinity>());
  }

 private:
  using Vector3 = Eigen::Matrix<Pack, 3, 1>;

  struct Batch {
    // The derivative of each barycentric coordinate but the first, along the reference axes.
    std::array<Pack, Dim> along_fibre;
    std::array<Pack, Dim> along_sheet;
    std::array<Pack, 3> diffusivity;
    // The parts of f0·f0, f0·s0 and s0·s0 that stick out of a line or surface, and keep their
    // length.
    std::array<Pack, Dim == 3 ? 0 : 3> outside;

    void set(int lane, const Simplex<Dim>& cell, const CellConduction& conduction) {
      const auto g = cell.gradients();
      Point f = conduction.axes.col(0);
      Point s = conduction.axes.col(1);
      for (int i = 0; i < Dim; ++i) {
        along_fibre[i].set(lane, g[i + 1].dot(conduction.axes.col(0)));
        along_sheet[i].set(lane, g[i + 1].dot(conduction.axes.col(1)));
        f -= along_fibre[i][lane] * cell.edge(i);
        s -= along_sheet[i][lane] * cell.edge(i);
      }
      for (int k = 0; k < 3; ++k) diffusivity[k].set(lane, conduction.diffusivity[k]);
      const std::array products{f.dot(f), f.dot(s), s.dot(s)};
      for (int k = 0; k < count(outside); ++k) outside[k].set(lane, products[k]);
    }
  };

  /// Lanes past the last cell repeat it.
  [[nodiscard]] Index cell_in(Index first, int lane) const {
    return std::min(first + lane, space_.mesh().owned_cell_count() - 1);
  }

  [[nodiscard]] static auto element_matrix(const Simplex<Dim, Pack>& cell, const Batch& batch) {
    Vector3 f = Vector3::Zero();
    Vector3 s = Vector3::Zero();
    for (int i = 0; i < Dim; ++i) {
      f += batch.along_fibre[i] * cell.edge(i);
      s += batch.along_sheet[i] * cell.edge(i);
    }
    std::array<Pack, 3> products{f.dot(f), f.dot(s), s.dot(s)};
    for (int k = 0; k < count(batch.outside); ++k) products[k] += batch.outside[k];
    const auto& [I4_f, I8, I4_s] = products;
    const auto& [d_f, d_s, d_n] = batch.diffusivity;
    const Pack shear = I8 / I4_f;
    const Pack fibre_weight = (d_f - d_n) / I4_f;
    const Pack sheet_weight = (d_s - d_n) / (I4_s - shear * I8);

    const auto g = cell.gradients();
    const Pack measure = cell.measure();
    std::array<std::array<Pack, Dim + 1>, Dim + 1> K{};
    for (int a = 0; a < Dim; ++a) {
      for (int b = 0; b < Dim; ++b) {
        const auto across = [&](int i) {
          return batch.along_sheet[i] - shear * batch.along_fibre[i];
        };
        const Pack k = measure * (d_n * g[a + 1].dot(g[b + 1]) +
                                  fibre_weight * batch.along_fibre[a] * batch.along_fibre[b] +
                                  sheet_weight * across(a) * across(b));
        K[a + 1][b + 1] = k;
        K[a + 1][0] -= k;
        K[0][b + 1] -= k;
        K[0][0] += k;
      }
    }
    return K;
  }

  [[gnu::flatten]] void add_batch(const std::vector<Point>& positions, Index first, int lanes) {
    Simplex<Dim, Pack> cell;
    for (int a = 0; a <= Dim; ++a) {
      for (int i = 0; i < 3; ++i) {
        cell.corners[a][i] = Pack::gather(
            [&](int lane) { return positions[space_.mesh().cells()[cell_in(first, lane)][a]][i]; });
      }
    }
    const auto K = element_matrix(cell, batches_[first / Pack::lanes]);
    for (int lane = 0; lane < lanes; ++lane) {
      for (int a = 0; a <= Dim; ++a) {
        for (int b = 0; b <= Dim; ++b)
          *pattern_.block(stiffness_, first + lane, a, b).first += K[a][b][lane];
      }
    }
  }

  Space<Dim> space_;
  Pattern pattern_;
  Schedule schedule_;
  std::vector<Batch> batches_;
  SparseMatrix stiffness_;
};

}  // namespace myofem::detail
