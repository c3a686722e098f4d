/// The definitions of core/detail/state/places.hpp.
#pragma once

#include "myofem/core/detail/state/places.hpp"

#include "myofem/core/detail/state/point_index.hpp"

namespace myofem::detail {

MYOFEM_INLINE Places::Places(Archive& archive, const std::string& name, const Communicator& world,
                             std::span<const double> coordinates, double reach)
    : size_(count(coordinates) / 3) {
  std::vector<double> stored(coordinates.begin(), coordinates.end());
  archive.value(name, stored);
  if (!archive.loading() || world.all(std::ranges::equal(stored, coordinates))) return;
  archive.same_partition_ = false;
  const PointIndex index(coordinates, 1e-12 * reach);
  sources_.assign(size_, {-1, 0});
  bool clear = true;
  for (int k = 0; k < archive.pieces_; ++k) {
    Archive::decode(archive.entry(k, name), stored);
    sizes_saved_.push_back(count(stored) / 3);
    for (Index i = 0; i < sizes_saved_[k]; ++i) {
      const Index here = index.find(&stored[3L * i]);
      clear = clear && here != PointIndex::ambiguous;
      if (here >= 0 && sources_[here].rank < 0) sources_[here] = {k, i};
    }
  }
  if (!world.all(clear))
    throw InputError(
        fmt::format("two of {}{} lie in one place, so it loads only on the ranks that saved it.",
                    archive.scope_, name));
  if (world.any(std::ranges::any_of(sources_, [](Address a) { return a.rank < 0; })))
    throw InputError(
        fmt::format("it is from another mesh: its {}{} lie elsewhere.", archive.scope_, name));
}

MYOFEM_INLINE void Places::persist(Archive& archive, const std::string& name, Eigen::Ref<Vector> v,
                                   int width) const {
  Vector stored = v;
  if (sizes_saved_.empty()) {
    archive.value(name, stored);
    archive.require_count(name, stored.size(), v.size());
    v = stored;
  }
  for (int k = 0; k < count(sizes_saved_); ++k) {
    Archive::decode(archive.entry(k, name), stored);
    archive.require_count(name, stored.size(), static_cast<std::size_t>(sizes_saved_[k]) * width);
    for (Eigen::Index i = 0; i < size_; ++i) {
      const auto [piece, place] = sources_[i];
      if (piece == k)
        v.segment(i * width, width) = stored.segment(Eigen::Index{place} * width, width);
    }
  }
}

}  // namespace myofem::detail
