/// Values at nodes or elements, and sparse matrices, in a checkpoint.
#pragma once

#include "myofem/core/archive.hpp"
#include "myofem/core/communicator.hpp"

#include <algorithm>
#include <span>
#include <string>
#include <vector>

namespace myofem::detail {

/// Nodes or elements. They are known by their positions, so that any partition can load them.
class Places {
 public:
  Places() = default;
  /// Takes three coordinates for each place. `reach` bounds their magnitude, and scales the
  /// tolerance.
  Places(Archive& archive, const std::string& name, const Communicator& world,
         std::span<const double> coordinates, double reach);

  [[nodiscard]] Index size() const { return size_; }

  /// Saves or loads `width` numbers for each place.
  void persist(Archive& archive, const std::string& name, Eigen::Ref<Vector> v,
               int width = 1) const;

 private:
  Index size_ = 0;
  std::vector<Address> sources_;    // the piece and place of each; empty if they are as saved
  std::vector<Index> sizes_saved_;  // in each piece
};

/// Saves or loads a square, compressed matrix.
template <class Sparse>
void persist_matrix(Archive& archive, const std::string& name, Sparse& A) {
  std::vector<Index> starts(A.outerIndexPtr(), A.outerIndexPtr() + A.outerSize() + 1);
  std::vector<Index> indices(A.innerIndexPtr(), A.innerIndexPtr() + A.nonZeros());
  std::vector<double> values(A.valuePtr(), A.valuePtr() + A.nonZeros());
  archive.value(name + "/starts", starts);
  archive.value(name + "/indices", indices);
  archive.value(name + "/values", values);
  if (!archive.loading()) return;
  const Index n = count(starts) - 1;
  const bool sound = n >= 0 && starts[0] == 0 && std::ranges::is_sorted(starts) &&
                     starts[n] == count(values) && indices.size() == values.size() &&
                     std::ranges::all_of(indices, [n](Index i) { return i >= 0 && i < n; });
  if (!sound) throw InputError("the matrix of one of its solvers is damaged.");
  A.resize(n, n);
  A.resizeNonZeros(count(values));
  std::ranges::copy(starts, A.outerIndexPtr());
  std::ranges::copy(indices, A.innerIndexPtr());
  std::ranges::copy(values, A.valuePtr());
}

}  // namespace myofem::detail

#if MYOFEM_DEFINITIONS
#include "myofem/core/detail/state/places.ipp"
#endif
