"""Measures myofem on several ranks of this machine, which should be otherwise idle.

    python3 tools/scaling.py speed   the Niederer slab at 0.1 mm, on one rank and on two
    python3 tools/scaling.py study   the ellipsoid of Nobile et al. (2010), on 1 to 16 ranks

It prints a table, and writes it to out/scaling/NAME.json. Counting bytes needs Open MPI.
"""

import argparse
import json
import os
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
        subprocess.run([*start, *flags.split(), "--out", name], env=os.environ | settings,
                       stdout=subprocess.DEVNULL, check=True)
        summary: Row = json.loads((folder / "summary.json").read_text())
        return summary | ({"sent_mb": sent_bytes(folder) / 1e6} if count_bytes else {})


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("name", choices=("speed", "study"))
    parser.add_argument("--launcher", default=shlex.quote(str(ROOT / "run")) + " --ranks {ranks}",
                        help="the command before an example's name and flags")
    arguments = parser.parse_args()
    rows = (speed if arguments.name == "speed" else study)(arguments.launcher)
    for key in rows[0]:
        print(f"{key:<28}" + "".join(f"{row[key]:>12.6g}" for row in rows))
    target = Path("out/scaling") / f"{arguments.name}.json"
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(json.dumps(rows, indent=2) + "\n")


if __name__ == "__main__":
    main()
