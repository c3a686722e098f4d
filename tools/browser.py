"""Drives headless Chromium through its DevTools pipe, with the standard library alone."""

import base64
import fcntl
import json
import os
import select
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any

FLAGS = """--headless --remote-debugging-pipe --hide-scrollbars --no-first-run --disable-quic
    --disable-background-networking --disable-component-update --disable-sync
    --use-angle=swiftshader --enable-unsafe-swiftshader""".split()
PATIENCE_S = 180


def find_chromium() -> str | None:
    """The program that MYOFEM_CHROMIUM names, or one on the PATH."""
    given = os.environ.get("MYOFEM_CHROMIUM")
    names = [given] if given else ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


class Browser:
    """One tab. `errors` and `requests` hold what its page has thrown and asked for."""

    def __init__(self, program: str, *flags: str) -> None:
        self.errors: list[str] = []
        self.requests: list[str] = []
        self._profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._received = b""
        self._calls = 0
        self._loaded = False
        self._session: dict[str, str] = {}
        commands, self._commands = os.pipe()
        self._answers, answers = os.pipe()

        def connect() -> None:
            """Chromium reads descriptor 3 and writes to 4."""
            ends = [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 5) for end in (commands, answers)]
            for number, end in enumerate(ends, 3):
                os.dup2(end, number)

        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []  # or it refuses to start
        self._process = subprocess.Popen(
            [program, *FLAGS, *as_root, *flags, f"--user-data-dir={self._profile.name}"],
            preexec_fn=connect, close_fds=False, start_new_session=True,
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        os.close(commands)
        os.close(answers)
        tab = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **tab, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def close(self) -> None:
        os.close(self._commands)  # which tells Chromium to quit
        try:
            self._process.wait(20)
        except subprocess.TimeoutExpired:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
        os.close(self._answers)
        self._profile.cleanup()

    def _receive(self) -> Any:
        while b"\0" not in self._received:
            ready = select.select([self._answers], [], [], PATIENCE_S)[0]
            more = os.read(self._answers, 1 << 20) if ready else b""
            if not more:
                raise RuntimeError("Chromium has ended, or does not answer.")
            self._received += more
        text, self._received = self._received.split(b"\0", 1)
        message = json.loads(text)
        event, details = message.get("method"), message.get("params")
        self._loaded |= event == "Page.loadEventFired"
        if event == "Runtime.exceptionThrown":
            self.errors.append(str(details["exceptionDetails"]))
        elif event == "Log.entryAdded" and details["entry"]["level"] == "error":
            self.errors.append(details["entry"]["text"])
        elif event == "Network.requestWillBeSent":
            self.requests.append(details["request"]["url"])
        return message

    def call(self, method: str, **params: Any) -> Any:
        self._calls += 1
        command = {"id": self._calls, "method": method, "params": params, **self._session}
        with open(self._commands, "wb", closefd=False) as pipe:
            pipe.write(json.dumps(command).encode() + b"\0")
        while (message := self._receive()).get("id") != self._calls:
            pass
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def evaluate(self, script: str) -> Any:
        """The value of the script's last statement, awaited if it is a promise."""
        answer = self.call(
            "Runtime.evaluate", expression=f"{{{script}}}", returnByValue=True, awaitPromise=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(answer["result"].get("description", answer))
        return answer["result"].get("value")

    def settle(self) -> None:
        """Waits until the page has drawn what it was about to."""
        self.evaluate(
            "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def open(self, page: Path, width: int = 1280, height: int = 900) -> None:
        self.call("Emulation.setDeviceMetricsOverride",
                  width=width, height=height, deviceScaleFactor=1, mobile=False)
        self.errors, self.requests, self._loaded = [], [], False
        self.call("Page.navigate", url=page.resolve(strict=True).as_uri())
        while not self._loaded:
            self._receive()
        self.settle()

    def set_control(self, name: str, value: float | str) -> None:
        """Sets a slider or a menu, given its id."""
        self.evaluate(f"""
            const control = document.getElementById({json.dumps(name)});
            control.value = {json.dumps(value)};
            for (const type of ["input", "change"]) control.dispatchEvent(new Event(type));""")
        self.settle()

    def box(self, selector: str) -> dict[str, float]:
        """Where an element lies on the page."""
        box: dict[str, float] = self.evaluate(f"""
            const box = document.querySelector({json.dumps(selector)}).getBoundingClientRect();
            ({{x: box.x + scrollX, y: box.y + scrollY, width: box.width, height: box.height}})""")
        return box

    def screenshot(self, selector: str = "html") -> bytes:
        """An element as a PNG file."""
        clip = self.box(selector) | {"scale": 1.0}
        shot = self.call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
        return base64.b64decode(shot["data"])
