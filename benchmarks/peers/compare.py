"""Times whole problems beside DOLFINx, and adds the ratios to out/bench/summary.json.

compare.py FOLDER_OF_PROGRAMS [NAME ...], where a name picks one of the comparisons below.
A ratio counts only if the two answers agree.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
OUT = Path("out/bench")
DOLFINX_PYTHON = "/usr/bin/python3"  # where Debian installs it

Record = dict[str, Any]


def run(command: list[str | Path], result: Path, threads: int) -> Record:
    environment = os.environ | {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{done.stderr}\n{' '.join(map(str, command))} failed.")
    record: Record = json.loads(result.read_text(encoding="utf-8"))
    return record


def require_agreement(what: str, ours: list[float], theirs: list[float], tolerance: float) -> None:
    scale = max(abs(value) for value in theirs)
    differences = [abs(a - b) / scale for a, b in zip(ours, theirs, strict=True)]
    print(f"  {what}: the answers differ by {max(differences):.1e}")
    if not all(difference <= tolerance for difference in differences):
        sys.exit(f"That is more than {tolerance:g}, so the times are not compared.")


class Comparisons:
    def __init__(self, programs: Path) -> None:
        self.programs = programs

    def ours(self, case: str, threads: int = 2) -> Record:
        result = OUT / f"{case}.json"
        return run([self.programs / "peer_cases", case, result], result, threads)

    def beside_peer(self, case: str, cores: int, tolerance: float) -> Record:
        ours = self.ours(case, cores)
        if ours.get("cuts", 0) > 0:
            sys.exit(f"myofem cut a step of {case}, so the peer would not take the same ones.")
        result = OUT / f"{case}_peer.json"
        theirs = run([HERE.parents[1] / "tools/launch.sh", str(cores), DOLFINX_PYTHON, "-B",
                      HERE / f"{case}.py", OUT / f"{case}.json", result,
                      self.programs / "libplain_cells.so"], result, 1)
        require_agreement(case, ours["answer"], theirs["answer"], tolerance)
        return {f"{case}_seconds": ours["seconds"], f"{case}_peer_seconds": theirs["seconds"],
                f"{case}_vs_peer": theirs["seconds"] / ours["seconds"]}

    def membrane(self) -> Record:
        record = self.ours("hundred_beats", 1)
        names = ["APD90", "Na_i", "K_i", "Ca_SR"]
        for what, single, double in zip(names, record["answer"], record["in_double"]):
            require_agreement(f"{what} after 100 beats", [single], [double], 1e-4)
        return {}

    def heartbeat(self) -> Record:
        def beat(program: str, threads: int) -> Record:
            folder = OUT / f"{program}_{threads}"
            return run([self.programs / program, "--out", folder], folder / "summary.json", threads)

        if not (self.programs / "heartbeat_mumps").exists():
            sys.exit("This comparison needs sequential MUMPS and METIS, which CMake did not find.")
        plain, serial = beat("heartbeat", 2), beat("heartbeat", 1)
        mumps = beat("heartbeat_mumps", 2)
        for key in ["ejection_fraction_percent", "peak_pressure_mmhg"]:
            require_agreement(key, [plain[key]] * 2, [serial[key], mumps[key]], 1e-3)
        return {"heartbeat_seconds": plain["seconds"],
                "two_threads_vs_one": serial["seconds"] / plain["seconds"],
                "eigen_only_vs_mumps": plain["seconds"] / mumps["seconds"]}

    def tenfold(self) -> Record:
        small, large = self.ours("small_wall"), self.ours("large_wall")
        print(f"  {small['unknowns']} and {large['unknowns']} unknowns")
        return {"tenfold_time": large["seconds"] / small["seconds"],
                "tenfold_memory": large["memory"] / small["memory"]}

    def by_name(self) -> dict[str, Callable[[], Record]]:
        return {"membrane": self.membrane,
                "tangent": lambda: self.beside_peer("tangent", 1, 1e-9),
                "land": lambda: self.beside_peer("land", 2, 1e-4),
                "niederer": lambda: self.beside_peer("niederer", 2, 1e-3),
                "heartbeat": self.heartbeat,
                "tenfold": self.tenfold,
                "arostica": lambda: self.beside_peer("arostica", 2, 1e-3)}


def main() -> None:
    comparisons = Comparisons(Path(sys.argv[1]).resolve()).by_name() if len(sys.argv) > 1 else {}
    names = sys.argv[2:] or list(comparisons)
    if not names or any(name not in comparisons for name in names):
        sys.exit(f"{__doc__}\n{', '.join(comparisons)}")
    OUT.mkdir(parents=True, exist_ok=True)
    file = OUT / "summary.json"
    summary = json.loads(file.read_text(encoding="utf-8")) if file.exists() else {}
    for name in names:
        figures = comparisons[name]()
        for key, value in figures.items():
            print(f"{key:<40}{value:6.2f}", flush=True)
        summary |= figures
        file.write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
