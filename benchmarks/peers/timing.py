"""Runs programs in turn, several times, and takes ratios of their times."""

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

Record = dict[str, Any]


def run(command: list[str | Path], result: Path, threads: int, **settings: str) -> Record:
    """Returns the JSON file that the command writes."""
    environment = os.environ | {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, env=environment | settings, capture_output=True, text=True,
                          check=False)
    if done.returncode != 0:
        sys.exit(f"{done.stderr}\n{' '.join(map(str, command))} failed.")
    record: Record = json.loads(result.read_text(encoding="utf-8"))
    return record


def in_turn(runs: int, *programs: Callable[[], Record]) -> list[list[Record]]:
    """The records of each program. Taking turns, they meet the same load of the machine."""
    rounds = [[program() for program in programs] for _ in range(runs)]
    return [list(records) for records in zip(*rounds)]


def spread(key: str, values: list[float]) -> Record:
    return {key: statistics.median(values), f"{key}_low": min(values), f"{key}_high": max(values)}


def seconds(key: str, records: list[Record]) -> Record:
    return spread(key, [record["seconds"] for record in records])


def ratio(key: str, above: list[Record], below: list[Record], of: str = "seconds") -> Record:
    """The median of the ratios within each round, and their range."""
    return spread(key, [a[of] / b[of] for a, b in zip(above, below, strict=True)])


def difference(ours: list[float], theirs: list[float]) -> float:
    """The largest, as a fraction of their largest value."""
    return (max(abs(a - b) for a, b in zip(ours, theirs, strict=True))
            / max(abs(value) for value in theirs))


def require_within(what: str, value: float, tolerance: float) -> None:
    print(f"  {what}: the answers differ by {value:.1e}", flush=True)
    if not value <= tolerance:
        sys.exit(f"That is more than {tolerance:g}, so the times are not compared.")
