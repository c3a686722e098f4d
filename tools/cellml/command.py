"""The command line."""

from __future__ import annotations

import argparse
import math
import os
import re
import sys
from pathlib import Path

from .cell import Options, make_cell
from .errors import InputError, Notices, Place
from .header import write_header
from .names import is_free, struct_name
from .system import read_system


def _finite(text: str) -> float:
    try:
        if math.isfinite(float(text)):
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a finite number")


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python3 tools/cellml", allow_abbrev=False,
        description="Converts a CellML 1.0, 1.1 or 2.0 model of a cell into a header for myofem.",
        epilog="Variables are named as component.variable. What no flag says is found in the file.")
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the CellML file")
    add("--output", type=Path, metavar="HEADER", required=True, help="the header to write")
    add("--name", help="of the struct; by default the model's name in CamelCase")
    add("--potential", metavar="VARIABLE", help="the membrane potential")
    add("--stimulus", metavar="VARIABLE|none", help="the stimulus current")
    add("--calcium", metavar="VARIABLE|none", help="cytosolic calcium")
    add("--potential-scale", type=_finite, metavar="MV", help="mV for each unit of the state")
    add("--potential-offset", type=_finite, metavar="MV", help="mV where that state is zero")
    add("--time-scale", type=_finite, metavar="MS", help="ms for each unit of the file's time")
    add("--depfile", type=Path, metavar="PATH", help="lists the files read, for Make or Ninja")
    flags = parser.parse_args(arguments)
    if flags.name is not None and not is_free(flags.name):
        parser.error(f"--name {flags.name!r} is reserved or no C++ identifier; try MyCell")
    if flags.potential_scale == 0.0:
        parser.error("--potential-scale must not be zero")
    if flags.time_scale is not None and flags.time_scale <= 0.0:
        parser.error("--time-scale must be positive")
    return flags


def _save(path: Path, text: str, sources: list[Path]) -> None:
    """Replaces a file in one step, so that a failure leaves the old one."""
    target = Path(os.path.realpath(path))
    if target in sources:
        raise InputError(Place(str(path)), "is a file of the model. Write to another path.")
    draft = Path(f"{target}.{os.getpid()}.part")
    try:
        if target.exists() and not target.is_file():
            path.write_bytes(os.fsencode(text))  # a device or pipe must not be replaced
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(os.fsencode(text))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(Place(str(path)),
                         f"cannot be written ({error.strerror}). Give another path.") from None


def _for_make(path: Path) -> str:
    return re.sub(r"([ #])", r"\\\1", path.absolute().as_posix()).replace("$", "$$")


def _convert(flags: argparse.Namespace, notices: Notices) -> None:
    options = Options(flags.potential, flags.stimulus, flags.calcium, flags.potential_scale,
                      flags.potential_offset, flags.time_scale)
    try:
        system = read_system(flags.file, notices)
        text = write_header(make_cell(system, options, notices),
                            flags.name or struct_name(system.name))
    except RecursionError:
        raise InputError(Place(str(flags.file)), "its formulas or imports nest too deeply. "
                         "Shorten the longest chain of them.") from None
    if flags.depfile:
        rule = f"{_for_make(flags.output)}: {' '.join(map(_for_make, system.files))}\n"
        _save(flags.depfile, rule, system.files)
    _save(flags.output, text, system.files)


def main(arguments: list[str]) -> int:
    flags = _parse(arguments)
    notices = Notices()
    sys.setrecursionlimit(4000)
    try:
        _convert(flags, notices)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    print("\n".join(notices.lines), file=sys.stderr)
    return 0
