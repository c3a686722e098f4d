#include "support.hpp"

TEST_SUITE("io") {
  TEST_CASE("a CSV table reads alike however a spreadsheet saved it") {
    const auto read = [](std::string_view content) {
      write_file(scratch("data.csv"), content);
      const CsvFile file(scratch("data.csv"), {"mode", "gamma"});
      return fmt::format("{} {} {}", file.rows(), file.text(0, 0), file.number(0, 1));
    };
    CHECK(read("mode,gamma\nfs,-0.25\n") == "1 fs -0.25");
    CHECK(read("\xEF\xBB\xBFShear, pig "
               "3\r\n\r\nGAMMA;note;Mode\r\n-0,25;\"a;\"\"b\"\"\";fs\r\n;;\r\n") == "1 fs -0.25");
    CHECK(read("mode\tgamma\r# first\r \"fs\" \t-2.5E-1") == "1 fs -0.25");
    CHECK_FAILS(InputError, "data.csv:3: gamma is \"n/a\"", read("mode,gamma\n\nfs,n/a\n"));
    CHECK_FAILS(InputError, "data.csv:2: the row has more cells", read("mode,gamma\nfs,0,25\n"));
    CHECK(read("mode,gamma\nfs,\"-0,25\"\n") == "1 fs -0.25");
    CHECK(read("mode;gamma\nfs;1,250\n") == "1 fs 1.25");
    CHECK_FAILS(InputError, "data.csv:2: gamma is \"1.250\", whose mark",
                read("mode;gamma\nfs;1.250\nsf;0,5\n"));
    CHECK_FAILS(InputError, "decimals or for thousands", read("mode,gamma\nfs,\"1,250\"\n"));
    CHECK_FAILS(InputError, "data.csv:2: a quote is not closed",
                read("mode,gamma,note\nfs,1,\"a\nsf,2,b\n"));
    CHECK_FAILS(InputError, "there is no gamma", read("mode,gamma\nfs\n"));
    CHECK_FAILS(InputError, "names the columns mode, gamma", read("mode,strain\nfs,1\n"));
  }

  TEST_CASE("a config file reads alike however it was typed") {
    const auto read = [](std::string_view content) {
      write_file(scratch("run.toml"), content);
      const std::vector<ConfigEntry> all = read_config(scratch("run.toml"));
      return fmt::format("{}={} {}={}", all.at(0).key, all[0].number(), all.at(1).key,
                         all[1].value);
    };
    const std::string clean = "tissue-step=0.05 mesh=C:\\cœur #1.msh";
    CHECK(read("tissue-step = 0.05\nmesh = \"C:\\cœur #1.msh\"\n") == clean);
    CHECK(
        read("\xEF\xBB\xBF; a beat\r\n\r\n\tTISSUE_STEP:\t0,05 # ms\r\n--mesh=“C:\\cœur #1.msh”") ==
        clean);
    CHECK(read("[default]\rtissue-step=5D-2\rmesh='C:\\cœur #1.msh' ; here\r") == clean);
    CHECK(read("a =\u00A0 1\nmesh = my caf\xE9.msh\n") == "a=1 mesh=my café.msh");
    CHECK_FAILS(InputError, "run.toml:1: step is \"1,000\", in which the comma",
                read("step=1,000\nb=c"));
    CHECK_FAILS(InputError, "run.toml:1: step is \"2 ms\"", read("step=2 ms\nb=c"));
    CHECK_FAILS(InputError, "run.toml:3: step is set on line 1", read("step=1\n\nStep=2"));
    CHECK_FAILS(InputError, "a quote is not closed", read("step=1\nb=\"c"));
  }
}
