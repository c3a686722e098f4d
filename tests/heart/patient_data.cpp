#include "support.hpp"

namespace {

std::filesystem::path curve_file(const std::string& text) {
  std::filesystem::path path = scratch("curves.csv");
  write_file(path, text);
  return path;
}

}  // namespace

TEST_SUITE("heart") {
  TEST_CASE("traces are read in the units of their header, with gaps and in any order") {
    // 1 kPa is 7.50062 mmHg.
    std::string text;
    SUBCASE("plain") {
      text =
          "frame,time_ms,pressure_kPa,volume_mL,epi_surface_mL\n0,0,1,120,9\n1,250,,62.5,9\n2,500,"
          "2\n";
    }
    SUBCASE("from a spreadsheet") {
      text =
          "Study 4\r\n\r\nTime (s);LV pressure [Pa];Volume "
          "(L)\r\n0,5;2000;n/a\r\n0;1000;0,12\r\n0,25;NaN;0,0625\r\n";
    }
    SUBCASE("short") {
      text = "t/ms\tLVP (mm Hg)\tV (mm³)\n0\t7.50062\t120000\n250\t-\t62500\n500\t15.00123\t\n";
    }
    const Table traces = read_traces(curve_file(text));
    CHECK(traces["time_ms"] == std::vector{0.0, 250.0, 500.0});
    CHECK(traces["lv_pressure_mmhg"][0] == near(7.50062, 1e-5));
    CHECK(std::isnan(traces["lv_pressure_mmhg"][1]));
    CHECK(traces["lv_pressure_mmhg"][2] == near(15.0012, 1e-5));
    CHECK(traces["lv_volume_ml"][1] == near(62.5));
    CHECK(std::isnan(traces["lv_volume_ml"][2]));
  }

  TEST_CASE("a phase is a fraction, a percentage or the number of a frame") {
    for (const char* text :
         {"frame,phase,lv_mL,rv_mL,wall_mL\n0,0,9,8,1\n1,0.25,7,6,1\n3,0.75,5,4,1",
          "Phase (%),LV (mL),RV (mL)\n0,9,8\n25,7,6\n75,5,4",
          "phase,lv_ml,rv_ml\n0,9,8\n25,7,6\n75,5,4", "phase,lv_ml,rv_ml\n1,9,8\n2,7,6\n4,5,4",
          "sample,volume_mL,rv_volume_mL\n0,9,8\n1,7,6\n3,5,4"}) {
      INFO(text);
      const Table traces = read_traces(curve_file(text));
      CHECK(traces.names() == std::vector<std::string>{"phase", "lv_volume_ml", "rv_volume_ml"});
      CHECK(traces["phase"] == std::vector{0.0, 0.25, 0.75});
      CHECK(traces["rv_volume_ml"] == std::vector{8.0, 6.0, 4.0});
    }
  }

  TEST_CASE("strains are read by segment, as fractions") {
    for (const char* text :
         {"time_ms,aha,circumferential,radial,longitudinal\n0,3,0,0,0\n0,4,,,\n30,3,-0.125,0.3,\n",
          "Segment;Time (s);Circumferential strain (%);Longitudinal "
          "[%]\n3;0,03;-12,5;NA\n3;0;0;0\n",
          "time_ms,aha,circumferential,longitudinal\n0,3,0,0\n30,3,-12.5,nan\n"}) {
      INFO(text);
      const Table strains = read_strains(curve_file(text));
      CHECK(strains.names() ==
            std::vector<std::string>{"time_ms", "circumferential_3", "longitudinal_3"});
      CHECK(strains["time_ms"][1] == near(30));
      CHECK(strains["circumferential_3"][1] == near(-0.125));
      CHECK(std::isnan(strains["longitudinal_3"][1]));
    }
  }

  TEST_CASE("a file of curves that is not clear is refused, with the cause") {
    const auto traces = [](const char* text) { return read_traces(curve_file(text)); };
    const auto strains = [](const char* text) { return read_strains(curve_file(text)); };
    CHECK_FAILS(InputError, "\"pressure\" names no unit", traces("time_ms,pressure\n0,1"));
    CHECK_FAILS(InputError, "\"pressure (psi)\" names no unit",
                traces("time_ms,pressure (psi)\n0,1"));
    CHECK_FAILS(InputError, "\"volume_kPa\" names no unit", traces("time_ms,volume_kPa\n0,1"));
    CHECK_FAILS(InputError, "\"time\" names no unit", traces("time,volume_ml\n0,1"));
    CHECK_FAILS(InputError, "no row names a time", traces("volume_ml\n1"));
    CHECK_FAILS(InputError, "two columns hold", traces("time_ms,volume_ml,lv_l\n0,1,1"));
    CHECK_FAILS(InputError, ":3: this time_ms has a second", traces("time_ms,volume_ml\n0,1\n0,2"));
    CHECK_FAILS(InputError, ":2: a volume must be positive", traces("time_ms,volume_ml\n0,0"));
    CHECK_FAILS(InputError, "not a number", traces("time_ms,volume_ml\n0,full"));
    CHECK_FAILS(InputError, "no measurement", traces("time_ms,volume_ml\n0,"));
    CHECK_FAILS(InputError, "no column \"aha\"", strains("time_ms,circumferential\n0,0"));
    CHECK_FAILS(InputError, "from 1 to 17", strains("time_ms,aha,circumferential\n0,18,0"));
  }
}
