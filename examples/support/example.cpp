#include "example.hpp"

#include <myofem/core/communicator.hpp>
#include <myofem/core/error.hpp>
#include <myofem/core/pack.hpp>
#include <myofem/core/parallel.hpp>
#include <myofem/io/config.hpp>
#include <myofem/io/output_folder.hpp>
#include <myofem/io/report.hpp>

#include "flag_rules.hpp"
#include "summary.hpp"

#include <sys/resource.h>
#include <CLI/CLI.hpp>

#include <algorithm>
#include <cctype>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <map>

namespace {

double peak_memory_mb() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
#ifdef __APPLE__
  return static_cast<double>(usage.ru_maxrss) / 1e6;
#else
  return static_cast<double>(usage.ru_maxrss) * 1024 / 1e6;
#endif
}

/// Ends a run that has only listed its parameters.
struct Listed {};

template <class Value>
std::string as_text(const Value& value) {
  return fmt::format("{}", value);
}
template <class Value>
std::string as_text(const std::optional<Value>& value) {
  return value ? as_text(*value) : "";
}

/// As one word of a POSIX shell.
std::string shell_word(const std::string& text) {
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view("_-+=.,/:").find(c) != std::string_view::npos;
  };
  if (!text.empty() && std::all_of(text.begin(), text.end(), is_plain)) return text;
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

/// The change of a parameter that a line of a config file asks for, in the form of --set. The line
/// is `NAME = VALUE` or `NAME *= FACTOR`, which may follow `set` or `set =`.
std::string change_in(const myofem::ConfigEntry& entry) {
  if (entry.key == "set") return entry.value;
  std::string name = entry.written_key;
  if (entry.key.starts_with("set ")) name.erase(0, name.find(' '));
  return fmt::format("{}={}", name, entry.number());
}

}  // namespace

void print_notice(const std::string& text) { fmt::print(stderr, "{}\n", text); }

struct Example::State {
  CLI::App app;
  std::string out;
  std::string config;
  bool quick = false;
  bool strict = false;
  bool list_parameters = false;
  std::optional<int> threads;
  std::map<const CLI::Option*, std::function<std::string()>> values;  // of the flags' variables
  std::vector<myofem::ConfigEntry> entries;                           // that are no flags
  std::vector<std::string> changes;                                   // of the parameters
  std::optional<std::vector<myofem::NamedParameter>> parameters;
  std::function<void()> after_parameters;
  std::optional<myofem::OutputFolder> folder;
  Summary summary;
  myofem::Report page{""};

  [[noreturn]] static void refuse(const myofem::ConfigEntry& entry, std::string_view more) {
    entry.fail(fmt::format(
        R"(there is no key "{}". The keys are the flags of --help, as in `out = "beat"`, and the )"
        "names of --list-parameters.{}",
        entry.key, more));
  }

  /// The file's changes come first, so the command line wins.
  void change_parameters(myofem::ParameterTable& table) {
    std::vector<std::string> all;
    for (const myofem::ConfigEntry& entry : entries) {
      const bool is_set = entry.key == "set" || entry.key.starts_with("set ");
      std::string name = entry.key == "set"
                             ? entry.value.substr(0, entry.value.find('='))
                             : entry.written_key.substr(is_set ? entry.written_key.find(' ') : 0);
      try {
        table.apply({name.erase(name.find_last_not_of(" *") + 1) + "*=1"});
      } catch (const myofem::InputError& error) {
        if (is_set) entry.fail(error.what());
        refuse(entry, std::string(" ") + error.what());
      }
      all.push_back(change_in(entry));
      std::erase(all.back(), ' ');
    }
    changes.insert(changes.begin(), all.begin(), all.end());
    try {
      table.apply(changes);
    } catch (const myofem::InputError& error) {
      throw myofem::InputError(fmt::format("{} See --list-parameters.", error.what()));
    }
    if (after_parameters) after_parameters();
    parameters = table.list();
  }

  /// What a flag's variable holds, or nothing.
  [[nodiscard]] std::string value_of(const CLI::Option* option) const {
    const auto found = values.find(option);
    return found != values.end() ? found->second() : "";
  }

  [[nodiscard]] FlagValue flag_values() const {
    return [this](const std::string& flag) {
      const CLI::Option* option = app.get_option_no_throw(flag);
      return option != nullptr ? std::optional(value_of(option)) : std::nullopt;
    };
  }

  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> all = myofem::Warnings::all();
    for (std::string& text : all) text = with_flags(text, flag_values());
    return all;
  }

  /// One that repeats the run from its start, and needs no config file.
  [[nodiscard]] std::string command() const {
    const int ranks = myofem::Communicator::world().size();
    std::string text = fmt::format("./run {}{}", ranks > 1 ? fmt::format("--ranks {} ", ranks) : "",
                                   app.get_name());
    for (const CLI::Option* option : app.get_options()) {
      const std::string name = option->get_name();
      if (option->count() == 0 || name == "--set" || name == "--config" || name == "--resume")
        continue;
      if (option->get_expected_min() > 0) {
        text += fmt::format(" {} {}", name, shell_word(value_of(option)));
      } else if (value_of(option) == "yes") {
        text += " " + name;
      }
    }
    for (const std::string& change : changes) text += " --set " + shell_word(change);
    return text;
  }

  /// Sets the flags that the command line left alone.
  void read_config() {
    for (const myofem::ConfigEntry& entry : myofem::read_config(config)) {
      CLI::Option* option = app.get_option_no_throw("--" + entry.key);
      if (entry.key == "set" || (option == nullptr && entry.value != "true")) {
        entries.push_back(entry);
        continue;
      }
      if (option == nullptr || !option->get_configurable()) refuse(entry, "");
      if (option->count() > 0) continue;
      const std::string type = option->get_type_name();
      const bool number =
          option->get_expected_min() > 0 && (type.starts_with("FLOAT") || type.starts_with("INT"));
      try {
        option->add_result(number ? fmt::format("{}", entry.number()) : entry.value);
        option->run_callback();
      } catch (const CLI::ParseError& error) {
        entry.fail(fmt::format("{}. See --help.", error.what()));
      }
    }
  }

  void write_results() {
    summary.set_warnings(warnings());
    summary.write(out);
    if (page.empty()) return;
    summary.add_to(page);
    page.add_parameter("example", app.get_name());
    page.add_parameter("command", command(), "Repeats this run");
    for (const CLI::Option* option : app.get_options()) {
      if (!values.contains(option)) continue;
      const std::string value = value_of(option);
      page.add_parameter(option->get_name(), value.empty() ? "not given" : value,
                         option->get_description());
    }
    if (parameters) page.add_parameters(*parameters);
    page.write(std::filesystem::path(out) / "report.html");
  }

  void print_results() const {
    summary.print();
    fmt::print("The results are in {}.{}\n", out, page.empty() ? "" : " Open report.html there.");
    std::fflush(stdout);
    for (const std::string& text : warnings()) print_notice("Warning: " + text);
  }
};

Example::Example(const std::string& name, const std::string& description)
    : state_(std::make_unique<State>()) {
  CLI::App& app = state_->app;
  app.name(name)->description(description);
  state_->page = myofem::Report(description.substr(0, description.find_last_not_of('.') + 1));
  state_->out = "out/" + name;
  option("--out", state_->out, "The folder for the results");
  flag("--quick", state_->quick, "A coarse case that takes seconds");
  flag("--strict", state_->strict, "Exit with 1 if there is any warning");
  option("--config", state_->config,
         "A file of lines `flag = value` or `parameter = value`; the command line wins");
  app.get_option("--config")->configurable(false);
  app.add_option("--set", state_->changes,
                 "NAME=VALUE or NAME*=FACTOR changes a parameter; it may be repeated")
      ->allow_extra_args(false);
  app.add_flag("--list-parameters", state_->list_parameters,
               "Print the name, value and unit of each parameter, and stop");
  positive("--threads", state_->threads, "How many threads each rank uses; by default all cores");
}

Example::~Example() = default;

template <class Value>
void Example::option(const std::string& flag, Value& value, const std::string& help) {
  const CLI::Option* added = state_->app.add_option(flag, value, help)->capture_default_str();
  state_->values[added] = [&value] { return as_text(value); };
}

template <class Value>
void Example::positive(const std::string& flag, Value& value, const std::string& help) {
  option(flag, value, help);
  state_->app.get_option(flag)->check([](const std::string& text) {
    const double number = std::strtod(text.c_str(), nullptr);
    return number > 0.0 && std::isfinite(number)
               ? ""
               : fmt::format("\"{}\" is not a positive number", text);
  });
}

void Example::flag(const std::string& flag, bool& value, const std::string& help) {
  state_->values[state_->app.add_flag(flag, value, help)] = [&value] {
    return value ? "yes" : "no";
  };
}

void Example::choice(const std::string& flag, std::string& value,
                     const std::vector<std::string>& choices, const std::string& help) {
  option(flag, value, help);
  state_->app.get_option(flag)->check(CLI::IsMember(choices));
}

template void Example::option(const std::string&, std::optional<double>&, const std::string&);
template void Example::option(const std::string&, std::string&, const std::string&);
template void Example::option(const std::string&, std::optional<std::string>&, const std::string&);
template void Example::positive(const std::string&, int&, const std::string&);
template void Example::positive(const std::string&, std::optional<int>&, const std::string&);
template void Example::positive(const std::string&, double&, const std::string&);
template void Example::positive(const std::string&, std::optional<double>&, const std::string&);

int Example::run(int argc, char** argv, const std::function<void()>& body) {
  const auto start = std::chrono::steady_clock::now();
  const auto fail = [&](const std::exception& error, int code) {
    const std::string message = with_flags(error.what(), state_->flag_values());
    return myofem::report_failure(fmt::format("{}: {}", state_->app.get_name(), message), code);
  };
  try {
    state_->app.parse(argc, argv);
    if (!state_->config.empty()) state_->read_config();
    check_limits(state_->flag_values());
    myofem::set_thread_count(state_->threads.value_or(myofem::thread_count()));
    state_->threads = myofem::thread_count();
    const auto world = myofem::Communicator::world();
    if (!state_->list_parameters) state_->folder.emplace(folder());
    try {
      body();
      if (!state_->parameters) parameters();  // a driver that names none takes no --set
    } catch (const myofem::SolverError& error) {
      state_->summary.set("failure", error.what());
      if (!page().empty()) page().set_failure(error.what());
      state_->write_results();
      throw;
    }
    report("simd_lanes", myofem::Pack::lanes);
    report("threads", myofem::thread_count());
    report("ranks", world.size());
    report("peak_memory_mb", world.max(peak_memory_mb()));  // of one rank
    report("seconds",
           std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    state_->write_results();
    state_->print_results();
    return state_->strict && world.any(!myofem::Warnings::all().empty()) ? 1 : 0;
  } catch (const Listed&) {
    return 0;
  } catch (const CLI::ParseError& error) {
    return state_->app.exit(error) == 0 ? 0 : 2;
  } catch (const myofem::InputError& error) {
    return fail(error, 2);
  } catch (const myofem::OutputError& error) {
    return fail(error, 2);
  } catch (const std::exception& error) {
    return fail(error, 1);
  }
}

void Example::use(myofem::ParameterTable& table) {
  state_->change_parameters(table);
  if (!state_->list_parameters) return;
  const std::vector<myofem::NamedParameter> all = table.list();
  std::size_t width = 0;
  for (const myofem::NamedParameter& parameter : all)
    width = std::max(width, parameter.name.size());
  for (const auto& [name, value, unit] : all)
    fmt::print("{:<{}}  {:.10g}{}{}\n", name, width, value, unit.empty() ? "" : "  ", unit);
  if (all.empty())
    print_notice(state_->app.get_name() + " has no parameters. See --help for its flags.");
  throw Listed{};
}

void Example::after_parameters(std::function<void()> change) {
  state_->after_parameters = std::move(change);
}

bool Example::quick() const { return state_->quick; }

std::optional<std::string> Example::given(const std::string& flag) const {
  const CLI::Option* option = state_->app.get_option(flag);
  const std::string value = state_->value_of(option);
  if (option->count() == 0 || (option->get_expected_min() == 0 && value == "no")) return {};
  return option->get_expected_min() > 0 ? value : "true";
}

std::filesystem::path Example::folder() const { return state_->out; }

std::filesystem::path Example::path(const std::string& file) const { return folder() / file; }

void Example::resume() {
  if (state_->folder) state_->folder->resume();
}

void Example::keep(const std::filesystem::path& file) {
  if (state_->folder) state_->folder->keep(file);
}

myofem::Report& Example::page() { return state_->page; }

void Example::draw(const std::string& file, const myofem::Plot& plot) {
  write_svg(path(file), plot);
  page().add_plot(plot);
}

void Example::report(const std::string& key, std::optional<double> value,
                     const std::string& reason) {
  state_->summary.set(key, value ? Summary::Json(*value) : nullptr, reason);
}

void Example::report(const std::string& key, std::int64_t value) {
  state_->summary.set(key, value);
}

void Example::report(const myofem::NamedResults& results) {
  for (const auto& [key, value, is_count, reason] : results) {
    if (is_count && value) {
      report(key, std::int64_t{std::llround(*value)});
    } else {
      report(key, value, reason);
    }
  }
}
