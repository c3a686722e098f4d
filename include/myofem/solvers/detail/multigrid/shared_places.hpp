/// The nodes of a multigrid level that several MPI ranks hold.
#pragma once

#include "myofem/core/sharing.hpp"
#include "myofem/solvers/detail/multigrid/block_triangle.hpp"

#include <utility>
#include <vector>

namespace myofem::detail {

/// Each rank smooths its own nodes, and gives a share of the correction at a shared one, as in the
/// restricted additive Schwarz method. On one rank all this does nothing.
class SharedPlaces {
 public:
  SharedPlaces() = default;
  /// The slot of an unknown is four times the place of its node, plus its row there.
  SharedPlaces(Sharing sharing, const std::vector<Index>& slots) : sharing_(std::move(sharing)) {
    if (world().size() == 1) return;
    buffer_ = sharing_.summed(Vector::Ones(count(slots)));
    for (Index i = 0; i < count(slots); ++i) {
      if (buffer_[i] > 1.0) entries_.push_back({i, slots[i] / 4, slots[i] % 4});
    }
  }

  [[nodiscard]] const Communicator& world() const { return sharing_.communicator(); }

  /// Sets the shares in proportion to the stiffness that each rank gives a node.
  void weigh(BlockTriangle& A) {
    if (world().size() == 1) return;
    for (Entry& e : entries_) {
      e.share = A.diagonal(e.place).diagonal().head<3>().cwiseAbs().sum() + 1e-6F;
      buffer_[e.unknown] = e.share;
    }
    sharing_.sum(buffer_);
    for (Entry& e : entries_) e.share /= static_cast<float>(buffer_[e.unknown]);
  }

  /// Adds to a partial matrix what the other ranks give the blocks on its diagonal. A pressure
  /// gains their share of its pivot, which is near -1 in all. A displacement gains half as much,
  /// for the couplings that are missing.
  void complete(BlockTriangle& A) {
    if (world().size() == 1) return;
    for (int column = 0; column < 4; ++column) {
      for (const Entry& e : entries_) buffer_[e.unknown] = A.diagonal(e.place)(e.row, column);
      sharing_.sum(buffer_);
      for (const Entry& e : entries_)
        A.diagonal(e.place)(e.row, column) = static_cast<float>(buffer_[e.unknown]);
    }
    for (const Entry& e : entries_)
      A.diagonal(e.place)(e.row, e.row) += (e.row < 3 ? 0.5F : -1.0F) * (1.0F - e.share);
  }

  /// Turns consistent values into partial sums.
  void share(NodeValues& values) const {
    for (const Entry& e : entries_) values[e.place][e.row] *= e.share;
  }

  /// Turns partial sums into consistent values.
  void sum(NodeValues& values) {
    if (world().size() == 1) return;
    for (const Entry& e : entries_) buffer_[e.unknown] = values[e.place][e.row];
    sharing_.sum(buffer_);
    for (const Entry& e : entries_) values[e.place][e.row] = static_cast<float>(buffer_[e.unknown]);
  }

 private:
  struct Entry {
    Index unknown;
    Index place;
    int row;
    float share = 1.0F;
  };

  Sharing sharing_;
  std::vector<Entry> entries_;
  Vector buffer_;
};

}  // namespace myofem::detail
