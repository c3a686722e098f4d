"""compile_once.py STORE COMPILER ARGUMENTS: a launcher that lets the routes share a compilation.

Each command is preprocessed with its own paths and definitions, so a route must supply every header
itself. If the text and the other flags are those of the last compilation, its output is copied.
ccache would miss, since it also hashes the paths of the headers.
"""

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path


def significant(arguments):
    """The flags whose effect does not show in the preprocessed text, and the source's name."""
    arguments = iter(arguments)
    for argument in arguments:
        if argument in ("-isystem", "-MT", "-MF"):
            next(arguments)
        elif argument.endswith(".cpp"):
            yield Path(argument).name
        elif not argument.startswith(("-I", "-D", "-MD")):
            yield argument


def main(store, compiler, *arguments):
    at = arguments.index("-o")
    output, others = arguments[at + 1], arguments[:at] + arguments[at + 2:]
    text = subprocess.run([compiler, "-E", "-P", *(flag for flag in others if flag != "-c")],
                          stdout=subprocess.PIPE, check=True).stdout
    flags = " ".join(sorted(significant(others))).encode()
    version = subprocess.check_output([compiler, "--version"])
    slot = Path(store) / hashlib.sha256(version + flags).hexdigest()[:16]
    kept = slot / hashlib.sha256(text).hexdigest()
    if kept.exists():
        shutil.copy(kept, output)
        return
    subprocess.run([compiler, *arguments], check=True)
    shutil.rmtree(slot, ignore_errors=True)
    slot.mkdir(parents=True)
    Path(shutil.copy(output, slot / "partial")).rename(kept)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except subprocess.CalledProcessError as error:
        sys.exit(error.returncode)
