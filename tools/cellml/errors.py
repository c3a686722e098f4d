"""Refusals and notices, each with the place in a file that it is about."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    file: str
    line: int = 0  # 0 for the file as a whole

    def say(self, text: str) -> str:
        """One printable line, whatever characters the file put into `text`."""
        where = f"{self.file}:{self.line}" if self.line else self.file
        return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in f"{where}: {text}")


class InputError(Exception):
    """Input that cannot be converted. The text gives the cause, then the remedy."""

    def __init__(self, place: Place, text: str) -> None:
        super().__init__(place.say(text))


class Notices:
    """What the converter found or assumed."""

    def __init__(self) -> None:
        self.lines: list[str] = []

    def add(self, place: Place, text: str) -> None:
        line = place.say(f"note: {text}")
        if line not in self.lines:
            self.lines.append(line)
