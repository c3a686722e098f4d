"""--list-parameters and --set, in every example."""

import json
import os
import re
import shlex
import shutil
import subprocess
import unittest
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SCRATCH = Path(os.environ["MYOFEM_SCRATCH"])
WITHOUT_PARAMETERS = {"check_fit", "convergence", "mesh_info", "poisson"}
CASES = {"physiology": "loading filling block",
         "propp2018": "convergence velocity assisted slab stabilisation sensitivity d2 ventricle "
                      "activation",
         "nobile2010": "fibre slab ellipsoid biventricle",
         "sahli_costabal2017": "bar table sweep block spiral"}


def run(example, *flags):
    return subprocess.run([Path(os.environ["MYOFEM_BIN"]) / example, *flags], cwd=SCRATCH,
                          capture_output=True, text=True, timeout=120)


def listed(example, *flags):
    done = run(example, "--list-parameters", *flags)
    assert done.returncode == 0, done.stderr
    return {line.split()[0]: float(line.split()[1]) for line in done.stdout.splitlines()}


def summary(example, *flags):
    done = run(example, *flags)
    assert done.returncode == 0, done.stderr
    return json.loads((SCRATCH / "out" / example / "summary.json").read_text())


def in_report(example, name):
    page = (SCRATCH / "out" / example / "report.html").read_text()
    return json.loads(re.search(f'"name":"{re.escape(name)}","value":\\[(".*?"),"', page)[1])


class Parameters(unittest.TestCase):
    def setUp(self):
        shutil.rmtree(SCRATCH, ignore_errors=True)
        SCRATCH.mkdir(parents=True)

    def test_every_example_lists_and_checks_names_before_it_computes(self):
        for example in sorted(path.stem for path in EXAMPLES.glob("*.cpp")):
            for case in CASES.get(example, "").split() or [None]:
                flags = ["--case", case] if case else []
                with self.subTest(example=example, case=case):
                    self.assertEqual(not listed(example, *flags), example in WITHOUT_PARAMETERS)
                    refused = run(example, *flags, "--set", "absent=1")
                    self.assertEqual(refused.returncode, 2)
                    self.assertIn('no parameter "absent"', refused.stderr)
        self.assertEqual([path for path in SCRATCH.rglob("*") if path.is_file()], [])

    def test_examples_are_short(self):
        for path in EXAMPLES.glob("*.cpp"):
            self.assertLessEqual(len(path.read_text().splitlines()), 140, path.name)

    def test_halving_the_rapid_delayed_rectifier_lengthens_the_action_potential(self):
        flags = ["cell", "--model", "ten-tusscher", "--protocol", "steady", "--quick"]
        gain = summary(*flags, "--set", "g_Kr*=0.5")["apd90_ms"] / summary(*flags)["apd90_ms"]
        self.assertAlmostEqual(gain, 1.07, delta=0.01)

    def test_config_file_comes_before_the_command_line(self):
        (SCRATCH / "drug.txt").write_text(
            "heart-rate = 60\ncell.*.g_Kr *= 0,5\nT_ref: 100\nset = law.c=4\nset = law.b_f*=2\n"
            "--set cell.epi.g_Ks=0.2\nlaw.b_t = 1\n")
        values = listed("whole_heart", "--config", "drug.txt", "--set", "law.b_t=5")
        for name, value in {"circulation.period": 1000, "cell.mid.g_Kr": 0.0765, "law.c": 4,
                            "contraction.T_ref": 100, "law.b_f": 60, "cell.epi.g_Ks": 0.2,
                            "law.b_t": 5}.items():
            self.assertAlmostEqual(values[name], value, msg=name)
        (SCRATCH / "drug.txt").write_text("\ncontraction.Tref = 100\n")
        self.assertRegex(run("whole_heart", "--config", "drug.txt").stderr,
                         "drug.txt:2: .*The nearest are contraction.T_ref")

    def test_report_has_the_values_used_and_a_command_that_repeats_the_run(self):
        (SCRATCH / "it's.txt").write_text("quick\ndiffusivity = 0.2\ncell.g_Na *= 0.8\n")
        first = summary("cable", "--config", "it's.txt", "--set", "conduction.fibre*=1.5")
        self.assertEqual(in_report("cable", "conduction.fibre"), "0.3 mm²/ms")
        self.assertEqual(in_report("cable", "--dx"), "0.1")
        command = shlex.split(in_report("cable", "command"))
        self.assertEqual(command[0], "./run")
        (SCRATCH / "it's.txt").unlink()
        self.assertEqual(summary(*command[1:])["velocity_mm_per_ms"], first["velocity_mm_per_ms"])
        self.assertLess(summary("cable", "--quick")["velocity_mm_per_ms"],
                        0.7 * first["velocity_mm_per_ms"])


if __name__ == "__main__":
    unittest.main()
