"""What the tests of the page share: a browser, and ways to work and read the page as a person."""

import math
import os
import sys
import unittest
from pathlib import Path

from browser import Browser, find_chromium

PAGES = Path(os.environ["MYOFEM_PAGES"])
CHROMIUM = find_chromium()

PIXELS = """
    const view = document.getElementById("view");
    const {width, height} = view;
    const copy = new OffscreenCanvas(width, height).getContext("2d");
    copy.drawImage(view, 0, 0);
    const {data} = copy.getImageData(0, 0, width, height);
    let [left, right, top, bottom, area] = [width, 0, height, 0, 0];
    for (let k = 0; k < width * height; ++k) {
      if (data[4 * k + 3] < 128) continue;
      const [x, y] = [k % width, Math.floor(k / width)];
      [left, right] = [Math.min(left, x), Math.max(right, x + 1)];
      [top, bottom] = [Math.min(top, y), Math.max(bottom, y + 1)];
      ++area;
    }
    const pixel = (across, down) => {
      const x = Math.floor(left + across * (right - left));
      const k = 4 * (Math.floor(top + down * (bottom - top)) * width + x);
      return [...data.slice(k, k + 4)];
    };
"""


class PageCase(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser(CHROMIUM)
        cls.addClassCleanup(cls.browser.close)

    def open(self, name, width=1100):
        self.browser.open(PAGES / f"{name}.html", width, 900)

    def tearDown(self):
        self.assertEqual(self.browser.errors, [])
        fetched = [url for url in self.browser.requests if not url.startswith(("data:", "blob:"))]
        self.assertEqual(len(fetched), 1)

    def texts(self, selector):
        return self.browser.evaluate(
            f"[...document.querySelectorAll('{selector}')].map((e) => e.textContent.trim())")

    def mouse(self, selector, across=0.5, down=0.5, drag=(0, 0)):
        """Presses the button at shares of an element's sides, drags, and lets go."""
        box = self.browser.box(selector)
        x, y = box["x"] + across * box["width"], box["y"] + down * box["height"]
        for kind, moved in ("mousePressed", 0), ("mouseMoved", 1), ("mouseReleased", 1):
            self.browser.call(
                "Input.dispatchMouseEvent", type=kind, x=x + moved * drag[0], y=y + moved * drag[1],
                button="left", buttons=int(kind != "mouseReleased"), clickCount=1)
        self.browser.settle()

    def choose(self, label):
        self.browser.set_control("field", self.texts("#field option").index(label))
        self.assertEqual(self.texts("#colours .bar-title"), [label])

    def now(self):
        return float(self.texts("#now")[0].removesuffix(" ms"))

    def outline(self):
        """The width, height and area of the tissue in pixels."""
        return self.browser.evaluate(PIXELS + "[right - left, bottom - top, area]")

    def pixel(self, across=0.5, down=0.5):
        return self.browser.evaluate(PIXELS + f"pixel({across}, {down})")

    def reading(self, across=0.5, down=0.5):
        """The value of a pixel, read as a person would: from the colour bar and its numbers."""
        colour = self.pixel(across, down)
        self.assertEqual(colour[3], 255)
        ramp, ticks = self.browser.evaluate("""
            [Array.from({length: 501}, (_, k) => colourAt(k / 500)),
             [...document.querySelectorAll("#colours .ramp span")].map((tick) =>
               [parseFloat(tick.style.left) / 100, Number(tick.textContent.replace("−", "-"))])]""")
        distance, k = min((math.dist(entry, colour[:3]), k) for k, entry in enumerate(ramp))
        self.assertLess(distance, 4)
        (start, first), (end, last) = ticks[0], ticks[-1]
        return first + (k / 500 - start) / (end - start) * (last - first)


def main():
    if CHROMIUM is None:
        print("SKIPPED: Chromium is not on the PATH, and MYOFEM_CHROMIUM names none")
        sys.exit()
    unittest.main()
