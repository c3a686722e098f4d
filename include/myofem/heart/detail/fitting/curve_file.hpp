/// A CSV file of measured curves: its clock, and columns whose headings name a quantity and a unit.
#pragma once

#include "myofem/core/units.hpp"
#include "myofem/io/csv.hpp"
#include "myofem/io/detail/text/text.hpp"
#include "myofem/io/read_file.hpp"
#include "myofem/io/table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace myofem::detail {

/// A heading such as "lv_volume_mL" or "Pressure (kPa)".
struct Heading {
  enum Kind { no_unit, unknown, time, pressure, volume, percent };
  std::string text;
  std::string name{};  ///< as `simplified`
  Kind kind = no_unit;
  double scale = 1.0;  ///< to ms, mmHg, mL or a fraction

  explicit Heading(const std::string& cell) : text(cell) {
    std::string plain = lowered(cell);
    for (const auto& [sign, word] : {std::pair("%", " percent"),
                                     {"µ", "u"},
                                     {"μ", "u"},
                                     {"³", "3"},
                                     {"^", ""},
                                     {"mm hg", "mmhg"},
                                     {" m l", " ml"},
                                     {" k pa", " kpa"}}) {
      if (const std::size_t at = plain.find(sign); at != std::string::npos)
        plain.replace(at, std::string_view(sign).size(), word);
    }
    const std::size_t bracket = plain.find_first_of("([");
    const std::size_t cut = bracket != std::string::npos ? bracket : plain.find_last_of("_ /-.");
    const std::string unit = cut != std::string::npos ? simplified(plain.substr(cut)) : "";
    take_unit(unit);
    if (kind == no_unit && bracket != std::string::npos && !unit.empty() && unit != "1")
      kind = unknown;
    name =
        simplified(kind != no_unit || bracket != std::string::npos ? plain.substr(0, cut) : plain);
  }

 private:
  void take_unit(const std::string& unit) {
    struct Unit {
      const char* words;
      Kind kind;
      double scale;
    };
    constexpr std::array<Unit, 11> units{{{"ms msec", time, 1.0},
                                          {"s sec seconds", time, second},
                                          {"mmhg torr", pressure, 1.0},
                                          {"kpa", pressure, 1.0 / mmHg},
                                          {"hpa mbar", pressure, 0.1 / mmHg},
                                          {"pa", pressure, 1e-3 / mmHg},
                                          {"cmh2o", pressure, 0.0980665 / mmHg},
                                          {"ml cm3 cc", volume, 1.0},
                                          {"ul mm3", volume, 1e-3},
                                          {"l", volume, 1e3},
                                          {"percent pct", percent, 0.01}}};
    for (const Unit& known : units) {
      if (unit.empty() || !is_one_of(unit, known.words)) continue;
      kind = known.kind;
      scale = known.scale;
    }
  }
};

class CurveFile {
 public:
  using Notice = std::function<void(const std::string&)>;
  /// The name under which a column is wanted, or an empty one.
  using Meaning = std::function<std::string(const Heading&)>;

  std::vector<std::string> names;  ///< of the columns that were found, after the clock
  std::vector<Heading> headings;   ///< likewise

  /// `wanted` describes the columns in an error.
  CurveFile(const std::filesystem::path& path, const Meaning& meaning, std::string_view wanted,
            Notice notice)
      : file_(path.string()), notice_(std::move(notice)) {
    const std::string text = read_file(path);
    const auto is_header = [&](const std::vector<std::string>& cells) {
      return std::ranges::any_of(cells,
                                 [](const std::string& c) { return clock_rank(Heading(c)) > 0; }) &&
             std::ranges::any_of(
                 cells, [&](const std::string& c) { return !meaning(Heading(c)).empty(); });
    };
    std::vector<std::string> unused;
    for (const std::string& cell : Access::find_header<CsvFile>(text, is_header)) {
      const Heading heading(cell);
      const std::string name = meaning(heading);
      if (clock_rank(heading) > clock_rank(clock_)) clock_ = heading;
      if (name.empty() && !cell.empty() && clock_rank(heading) == 0) unused.push_back(cell);
      if (name.empty()) continue;
      if (std::ranges::count(names, name) > 0)
        fail(fmt::format(R"(two columns hold {}, of which one is "{}".)", name, cell));
      names.push_back(name);
      headings.push_back(heading);
    }
    if (names.empty())
      fail(fmt::format("no row names a time, a phase or a frame, and {}.", wanted));
    if (clock_rank(clock_) == 3 && clock_.kind != Heading::time)
      refuse_unit(clock_, "time_ms or time_s");
    std::vector<std::string> columns{clock_.text};
    for (const Heading& heading : headings) columns.push_back(heading.text);
    csv_.emplace(text, file_, columns);
    if (!unused.empty()) tell("These columns are not used: " + joined(unused, ", ") + ".");
  }

  [[nodiscard]] const CsvFile& csv() const { return csv_.value(); }

  /// The number in a row, times its heading's scale, or NaN for a gap.
  [[nodiscard]] double value(int row, Index column) const {
    const std::string cell = lowered(Access::cell(csv(), row, column + 1));
    if (cell.empty() || is_one_of(cell, "nan -nan na n/a #n/a null none missing - -- – — . ?"))
      return NAN;
    return headings[column].scale * csv().number(row, column + 1);
  }

  /// Keeps a value for the `table`, unless it is a gap.
  void put(int row, const std::string& name, double value) {
    std::map<std::string, double>& frame = frames_[clock_.scale * csv().number(row, 0)];
    if (std::isnan(value)) return;
    if (!frame.emplace(name, value).second)
      csv().fail(row, fmt::format("this {} has a second value of {}.", clock_.text, name));
    if (std::ranges::count(columns_, name) == 0) columns_.push_back(name);
  }

  /// The frames in the order of time.
  [[nodiscard]] Table table() const {
    if (columns_.empty()) fail("it has no measurement under its header.");
    std::vector<std::string> all = columns_;
    all.insert(all.begin(), clock_.kind == Heading::time ? "time_ms" : "phase");
    Table result(all);
    const auto [start, cycle] = cycle_of_clock();
    for (const auto& [time, frame] : frames_) {
      std::vector<double> row{(time - start) / cycle};
      for (const std::string& name : columns_)
        row.push_back(frame.contains(name) ? frame.at(name) : NAN);
      result.add_row(row);
    }
    return result;
  }

  void tell(const std::string& text) const {
    if (notice_) notice_(fmt::format("{}: {}", file_, text));
  }
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format("{}: {}", file_, cause));
  }
  [[noreturn]] void refuse_unit(const Heading& heading, std::string_view example) const {
    fail(fmt::format(R"(the column "{}" names no unit that suits it. Give one, as in {}.)",
                     heading.text, example));
  }

 private:
  /// A time is better than a phase, and that than the number of a frame.
  [[nodiscard]] static int clock_rank(const Heading& heading) {
    if (heading.name.empty()) return 0;
    if (is_one_of(heading.name, "time t triggertime")) return 3;
    if (is_one_of(heading.name, "phase cardiacphase")) return 2;
    return is_one_of(heading.name, "frame sample") ? 1 : 0;
  }

  /// Where a clock without times starts, and what it counts in a cycle.
  [[nodiscard]] std::pair<double, double> cycle_of_clock() const {
    const double first = frames_.begin()->first;
    const double last = frames_.rbegin()->first;
    if (clock_.kind == Heading::time || clock_.kind == Heading::percent) return {0.0, 1.0};
    if (clock_rank(clock_) == 2 && last < 2.0) return {0.0, 1.0};
    if (clock_rank(clock_) == 2 && last <= 100.0 && last - first > 2.0 * count(frames_)) {
      tell("Its phase is taken to be in percent of the cycle.");
      return {0.0, 100.0};
    }
    tell(fmt::format("Its {:g} frames are taken to be evenly spaced over one cycle.",
                     last - first + 1.0));
    return {first, last - first + 1.0};
  }

  std::string file_;
  Notice notice_;
  Heading clock_{""};
  std::optional<CsvFile> csv_;
  std::vector<std::string> columns_;
  std::map<double, std::map<std::string, double>> frames_;
};

}  // namespace myofem::detail
