/// The steps of a beat in a temporary file, so that memory does not grow with their number.
#pragma once

#include "myofem/heart/detail/gradients/beat_record.hpp"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <string>
#include <system_error>
#include <vector>

namespace myofem::detail {

/// The file has no name, and so goes with the process.
class Tape {
 public:
  Tape() {
    const char* const folder = std::getenv("TMPDIR");
    folder_ = folder != nullptr && *folder != 0 ? folder : "/tmp";
    std::string name = folder_ + "/myofem-XXXXXX";
    file_ = mkstemp(name.data());
    if (file_ < 0) fail();
    unlink(name.c_str());
  }
  ~Tape() { close(file_); }
  Tape(const Tape&) = delete;
  Tape& operator=(const Tape&) = delete;

  [[nodiscard]] Index size() const { return count(starts_) - 1; }

  void push(BeatStep& step) { starts_.push_back(transfer(step, starts_.back(), pwrite)); }

  /// Overwrites a step, whose storage it keeps.
  void read(Index k, BeatStep& step) const { transfer(step, starts_[k], pread); }

 private:
  [[noreturn]] void fail() const {
    throw OutputError(
        fmt::format("The adjoint cannot keep the beat in {}: {}. Set TMPDIR to another folder.",
                    folder_, std::generic_category().message(errno)));
  }

  /// Reads or writes from `offset` on, and returns the end.
  off_t transfer(BeatStep& step, off_t offset, const auto& move) const {
    const auto bytes = [&](void* data, std::size_t size) {
      for (char* next = static_cast<char*>(data); size > 0;) {
        const ssize_t done = move(file_, next, size, offset);
        if (done < 0 && errno == EINTR) continue;
        if (done <= 0) fail();
        next += done;
        offset += done;
        size -= done;
      }
    };
    const auto value = [&](auto& x) { bytes(&x, sizeof(x)); };
    const auto array = [&](auto& A) {
      std::array shape{A.rows(), A.cols()};
      value(shape);
      A.resize(shape[0], shape[1]);
      bytes(A.data(), sizeof(double) * A.size());
    };
    ContractionStep& muscle = step.contraction;
    for (Eigen::MatrixXd* table :
         {&muscle.states, &muscle.inputs, &muscle.signals, &muscle.potentials})
      array(*table);
    value(muscle.dt);
    array(step.before);
    array(step.stiffness);
    std::size_t parts = step.parts.size();
    value(parts);
    step.parts.resize(parts);
    for (WallPart& part : step.parts) {
      value(part.step);
      value(part.row);
      array(part.x);
      array(part.activation);
    }
    return offset;
  }

  std::string folder_;
  int file_ = -1;
  std::vector<off_t> starts_{0};
};

}  // namespace myofem::detail
