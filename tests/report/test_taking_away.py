"""Saves, copies and prints the pages of reports.cpp, and opens them as a phone does."""

import base64
import csv
import struct
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

from page_case import PageCase, main


class TakingAway(PageCase):
    def saved(self, card, kind):
        """The name and the bytes of the file that a card's button saves."""
        with tempfile.TemporaryDirectory() as folder:
            self.browser.call("Page.setDownloadBehavior", behavior="allow", downloadPath=folder)
            self.browser.evaluate(f"""
                [...document.querySelectorAll("{card} .saving button")]
                  .find((button) => button.textContent == "{kind}").click()""")
            deadline = time.monotonic() + 120
            while not (files := list(Path(folder).glob(f"*.{kind.lower()}"))):
                self.assertLess(time.monotonic(), deadline)
                self.browser.settle()
            return files[0].name, files[0].read_bytes()

    def rows(self, card):
        return list(csv.reader(self.saved(card, "CSV")[1].decode("utf-8-sig").splitlines()))

    def test_charts_save_their_numbers(self):
        self.open("cube")
        rows = self.rows(".traces")
        self.assertEqual(rows[0][:2], ["time (ms)", "LV pressure (mmHg)"])
        self.assertEqual(rows[26][:2], ["25", "110"])
        self.assertEqual(self.rows(".bullseye")[11:13],
                         [["11", "mid inferolateral", "11"], ["12", "mid anterolateral", ""]])
        self.assertIn(["twist_deg", "12.3456", "°", "Twist"], self.rows("#results"))
        self.open("heart")
        self.assertEqual(self.rows(".traces"), [["time (ms)", "'=1+1 (kPa)"], ["0", "0"],
                                                ["100", "-100"]])

    def test_drawings_stand_alone(self):
        self.open("cube")
        for card, words in ((".traces", ["Traces", "LV pressure", "mmHg"]), (".panels", ["aVF"]),
                            (".bullseye", ["Septal", "%"]), (".plot", ["mV", "Marks"])):
            drawing = ElementTree.fromstring(self.saved(card, "SVG")[1])
            self.assertLessEqual(set(words), set(drawing.itertext()), card)
            for path in drawing.findall(".//{*}path"):
                self.assertEqual(("stroke" in path.attrib, "class" in path.attrib), (True, False))

    def test_the_view_saves_with_its_colour_bar(self):
        self.open("cube")
        self.browser.set_control("time", 30)
        name, picture = self.saved("#body", "PNG")
        self.assertEqual(name, "membrane_potential_mv_at_30_ms.png")
        width, height = struct.unpack(">II", picture[16:24])
        self.assertAlmostEqual(width, 3 * self.browser.box("#view")["width"], delta=3)
        tissue, bar = self.browser.evaluate(f"""
            const image = new Image();
            image.src = "data:image/png;base64,{base64.b64encode(picture).decode()}";
            image.decode().then(() => {{
              const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
              pen.drawImage(image, 0, 0);
              return [[{width / 2}, {height / 2}], [{width / 2 - 240}, {height - 108}]]
                .map(([x, y]) => [...pen.getImageData(x, y, 1, 1).data]);
            }})""")
        for a, b in zip(tissue, bar):  # -50 mV is 30 % along a bar of 1,200 pixels
            self.assertAlmostEqual(a, b, delta=4)

    def test_results_paste_as_columns(self):
        self.open("cube")
        text = self.browser.evaluate("""
            getSelection().selectAllChildren(document.querySelector("#results table"));
            const clipboardData = new DataTransfer();
            document.body.dispatchEvent(new ClipboardEvent("copy", {clipboardData, bubbles: true}));
            clipboardData.getData("text/plain")""")
        self.assertIn(["Twist", "12.35", "°"], [line.split("\t")[:3] for line in text.splitlines()])

    def test_printing_keeps_proportions_and_whole_cards(self):
        self.open("cube")
        self.browser.call("Emulation.setEmulatedMedia", media="print")
        self.addCleanup(self.browser.call, "Emulation.setEmulatedMedia", media="")
        self.assertEqual(self.browser.evaluate("getComputedStyle(byId('view')).objectFit"),
                         "contain")
        # Columns break as pages do, and show where.
        pieces = self.browser.evaluate("""
            Object.assign(document.body.style, {columns: "700px", columnFill: "auto",
                                                width: "700px", height: "800px"});
            [...document.querySelectorAll(".card:has(svg), #body")]
              .map((card) => card.getClientRects().length)""")
        self.assertEqual(pieces, [1] * 6)

    def test_a_phone_has_its_controls_and_scrolls(self):
        self.open("cube", 360)
        self.assertEqual(self.browser.evaluate("document.documentElement.scrollWidth"), 360)
        self.assertGreater(self.browser.box("#time")["width"], 280)
        self.assertGreater(self.browser.box("#field")["width"], 230)
        self.browser.call("Emulation.setTouchEmulationEnabled", enabled=True)
        self.addCleanup(self.browser.call, "Emulation.setTouchEmulationEnabled", enabled=False)
        for place in "#view", ".traces svg":
            box = self.browser.box(place)
            before = self.browser.evaluate(f"scrollTo(0, {box['y'] - 400}); scrollY")
            self.browser.settle()
            for kind, rise in [("Start", 0), *(("Move", 20 * k) for k in range(1, 8)), ("End", 0)]:
                finger = {"x": 200, "y": box["y"] - before + 100 - rise}
                self.browser.call("Input.dispatchTouchEvent", type=f"touch{kind}",
                                  touchPoints=[] if kind == "End" else [finger])
                self.browser.settle()
            self.assertGreater(self.browser.evaluate("scrollY"), before + 80, place)
            self.assertEqual(self.now(), 0)


if __name__ == "__main__":
    main()
