/// The definitions of heart/patient_data.hpp.
#pragma once

#include "myofem/heart/patient_data.hpp"

#include "myofem/heart/detail/fitting/curve_file.hpp"

#include <algorithm>
#include <cmath>

namespace myofem {

namespace detail {

[[nodiscard]] inline std::string trace_meaning(const Heading& heading) {
  std::string place = heading.name;
  std::string quantity;
  for (const char* word : {"pressure", "volume", "vol"}) {
    const std::size_t at = place.find(word);
    if (at == std::string::npos) continue;
    place.erase(at, std::string_view(word).size());
    quantity = word[0] == 'p' ? "_pressure_mmhg" : "_volume_ml";
  }
  if (quantity.empty() && heading.kind == Heading::pressure) quantity = "_pressure_mmhg";
  if (quantity.empty() && heading.kind == Heading::volume) quantity = "_volume_ml";
  if (quantity.empty()) return {};
  if (place.empty() ||
      is_one_of(place, "p v lv lvp lvv plv vlv left leftventricle leftventricular"))
    return "lv" + quantity;
  if (is_one_of(place, "rv rvp rvv prv vrv right rightventricle rightventricular"))
    return "rv" + quantity;
  return quantity[1] == 'p' && is_one_of(place, "aorta aortic ao aop pao") ? "aorta" + quantity
                                                                           : "";
}

[[nodiscard]] inline std::string strain_meaning(const Heading& heading) {
  if (heading.name.empty()) return {};
  if (is_one_of(heading.name, "aha segment ahasegment seg")) return "segment";
  if (is_one_of(heading.name, "circumferential circumferentialstrain circ ecc"))
    return "circumferential";
  return is_one_of(heading.name, "longitudinal longitudinalstrain long ell") ? "longitudinal" : "";
}

/// A column of strains without a unit is in percent if it could not be a fraction.
inline void find_strain_unit(CurveFile& file, Index column) {
  Heading& heading = file.headings[column];
  if (heading.kind == Heading::percent) return;
  if (heading.kind != Heading::no_unit)
    file.refuse_unit(heading, "circumferential_percent, or none for a fraction");
  for (int row = 0; row < file.csv().rows(); ++row) {
    if (!(std::abs(file.value(row, column)) >= 1.0)) continue;
    heading.scale = 0.01;
    return file.tell(fmt::format("Its {} strains are taken to be in percent.", file.names[column]));
  }
}

}  // namespace detail

MYOFEM_INLINE void MeasurementErrors::validate() const {
  for (const double error : {volume, pressure, edp, qrs, volume_curve, strain})
    detail::require_positive("MeasurementErrors: each error", error);
}

MYOFEM_INLINE Table read_traces(const std::filesystem::path& path,
                                const std::function<void(const std::string&)>& notice) {
  using detail::Heading;
  detail::CurveFile file(path, detail::trace_meaning,
                         "a pressure or a volume, such as time_ms, pressure_kPa and volume_mL",
                         notice);
  for (Index k = 0; k < detail::count(file.names); ++k) {
    const bool is_volume = file.names[k].ends_with("_ml");
    if (file.headings[k].kind != (is_volume ? Heading::volume : Heading::pressure))
      file.refuse_unit(file.headings[k], is_volume ? "volume_mL" : "pressure_mmHg or pressure_kPa");
    for (int row = 0; row < file.csv().rows(); ++row) {
      const double value = file.value(row, k);
      if (is_volume && value <= 0.0)
        file.csv().fail(row, "a volume must be positive. Leave a gap empty.");
      file.put(row, file.names[k], value);
    }
  }
  return file.table();
}

MYOFEM_INLINE Table read_strains(const std::filesystem::path& path,
                                 const std::function<void(const std::string&)>& notice) {
  detail::CurveFile file(path, detail::strain_meaning,
                         "strains, such as time_ms, aha and circumferential", notice);
  const auto of_segment =
      static_cast<Index>(std::ranges::find(file.names, "segment") - file.names.begin());
  if (of_segment == detail::count(file.names))
    file.fail(R"(no column "aha" gives the segment of each row.)");
  for (Index k = 0; k < detail::count(file.names); ++k) {
    if (k == of_segment) continue;
    detail::find_strain_unit(file, k);
    for (int row = 0; row < file.csv().rows(); ++row) {
      const double segment = file.value(row, of_segment);
      const double strain = file.value(row, k);
      if (!(segment >= 1.0 && segment <= 17.0) || segment != std::round(segment))
        file.csv().fail(row, "the segment must be one of the AHA's, from 1 to 17.");
      if (std::abs(strain) >= 1.0) file.csv().fail(row, "no heart has a strain of 100 % or more.");
      file.put(row, fmt::format("{}_{:g}", file.names[k], segment), strain);
    }
  }
  return file.table();
}

}  // namespace myofem
