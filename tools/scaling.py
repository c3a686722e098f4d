"""Measures myofem on several ranks of this machine, which should be otherwise idle.

    python3 tools/scaling.py speed   the Niederer slab at 0.1 mm, on one rank and on two
    python3 tools/scaling.py study   the ellipsoid of Nobile et al. (2010), on 1 to 16 ranks
    python3 tools/scaling.py wall    the first 100 ms of the heartbeat, without a direct solver

It prints a table, and writes it to out/scaling/NAME.json. Counting bytes needs Open MPI.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
Row = dict[str, float]


def sent_bytes(folder: Path) -> int:
    """Open MPI's monitoring has all messages in its lines "E  FROM  TO  N bytes ..."."""
    lines = (line.split() for file in folder.glob("sent.*.prof")
             for line in file.read_text().splitlines())
    return sum(int(words[3]) for words in lines if words[:1] == ["E"])


def iterations(log: str, prefix: str) -> Row:
    """From what PETSc prints for -PREFIX_ksp_converged_reason."""
    counts = [int(n) for n in re.findall(rf"Linear {prefix}_ solve .* iterations (\d+)", log)]
    if not counts:
        return {}
    return {f"{prefix}_mean": sum(counts) / len(counts), f"{prefix}_most": max(counts)}


def run(launcher: str, ranks: int, flags: str, petsc: str = "", count_bytes: bool = False) -> Row:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        settings = {"OMP_NUM_THREADS": "1",
                    "PETSC_OPTIONS": f"{petsc} {os.environ.get('PETSC_OPTIONS', '')}"}
        if count_bytes:
            settings |= {"OMPI_MCA_pml": "ob1,monitoring",
                         "OMPI_MCA_pml_monitoring_enable": "1",
                         "OMPI_MCA_pml_monitoring_enable_output": "3",
                         "OMPI_MCA_pml_monitoring_filename": str(folder / "sent")}
        start = [word.replace("{ranks}", str(ranks)) for word in shlex.split(launcher)]
        log = subprocess.run([*start, *flags.split(), "--out", name], env=os.environ | settings,
                             stdout=subprocess.PIPE, text=True, check=True).stdout
        summary: Row = json.loads((folder / "summary.json").read_text())
        sent = {"sent_mb": sent_bytes(folder) / 1e6} if count_bytes else {}
        return summary | sent | iterations(log, "wall") | iterations(log, "coarse")


def speed(launcher: str) -> list[Row]:
    runs = [run(launcher, ranks, "niederer2011 --dx 0.1 --dt 0.05") for ranks in (1, 2)]
    return [{key: each[key] for key in ("ranks", "p8_ms", "seconds", "peak_memory_mb")}
            | {"speed_up": runs[0]["seconds"] / each["seconds"],
               "memory_share": each["peak_memory_mb"] / runs[0]["peak_memory_mb"]} for each in runs]


def study(launcher: str) -> list[Row]:
    keys = ("ranks", "apex_lift_mm", "tissue_iterations_a_solve", "wall_iterations_a_solve",
            "tissue_imbalance", "wall_imbalance", "sent_mb", "electrical_nodes",
            "mechanical_unknowns")
    # A wall of this size would get MUMPS, whose iterations say nothing about a large one.
    flags = "nobile2010 --case ellipsoid --duration 4"
    runs = (run(launcher, ranks, flags, "-wall_pc_type gamg", True) for ranks in (1, 2, 4, 8, 16))
    return [{key: each[key] for key in keys} for each in runs]


def wall(launcher: str) -> list[Row]:
    keys = ("ranks", "mechanical_unknowns", "wall_mean", "wall_most", "coarse_mean")
    petsc = "-wall_pc_type fieldsplit -wall_ksp_converged_reason -coarse_ksp_converged_reason"
    cases = [(ranks, "--quick") for ranks in (1, 2, 4, 8, 16)]
    cases += [(2, "--step 10 --tissue-spacing 2"), (2, "--step 20 --tissue-spacing 4 --refine 1")]
    runs = (run(launcher, ranks, f"heartbeat --duration 100 {size}", petsc)
            for ranks, size in cases)
    return [{key: each[key] for key in keys} for each in runs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    studies = {"speed": speed, "study": study, "wall": wall}
    parser.add_argument("name", choices=studies)
    parser.add_argument("--launcher", default=shlex.quote(str(ROOT / "run")) + " --ranks {ranks}",
                        help="the command before an example's name and flags")
    arguments = parser.parse_args()
    rows = studies[arguments.name](arguments.launcher)
    for key in rows[0]:
        print(f"{key:<28}" + "".join(f"{row[key]:>12.6g}" for row in rows))
    target = Path("out/scaling") / f"{arguments.name}.json"
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(json.dumps(rows, indent=2) + "\n")


if __name__ == "__main__":
    main()
