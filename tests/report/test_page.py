"""Works the pages of reports.cpp in headless Chromium, and measures what they draw."""

import math
import time
from contextlib import closing

from browser import Browser
from page_case import CHROMIUM, PAGES, PIXELS, PageCase, main


class Page(PageCase):
    def test_scrubbing_moves_and_colours_the_cube(self):
        self.open("cube")
        self.assertEqual(self.texts("#colours .bar-title"), ["Membrane potential (mV)"])
        for share in 0.02, 0.45, 0.98:
            self.mouse("#time", share)
            now = self.now()
            self.assertAlmostEqual(now, 100 * share, delta=3)
            width, height, _ = self.outline()
            self.assertAlmostEqual(height / width, 1 - now / 200, delta=0.01)
            self.assertAlmostEqual(self.reading(), now - 80, delta=1.5)

    def test_dragging_turns_the_cube(self):
        self.open("cube")
        self.choose("Depth (mm)")
        side = self.outline()[0]
        self.assertAlmostEqual(self.reading(0.75), 0, delta=0.15)
        eighth = 150 * math.pi / 4
        self.mouse("#view", 0.3, drag=(eighth, 0))
        self.assertAlmostEqual(self.outline()[0] / side, math.sqrt(2), delta=0.02)
        # The front has gone to the right, so the depth now grows towards the left.
        self.mouse("#view", 0.3, drag=(eighth, 0))
        self.assertAlmostEqual(self.reading(0.25), 7.5, delta=0.15)
        self.mouse("#reset")
        self.mouse("#view", 0.5, 0.2, drag=(0, 2 * eighth))
        self.assertAlmostEqual(self.reading(0.5, 0.25), 7.5, delta=0.15)

    def test_a_cut_shows_the_field_inside(self):
        self.open("cube")
        self.choose("Core")
        self.assertAlmostEqual(self.reading(), 0, delta=0.02)
        for cut in "top", "side", "front":
            self.browser.set_control("cut", cut)
            self.assertAlmostEqual(self.reading(), 1, delta=0.02)
            self.assertAlmostEqual(self.reading(0.25), 0.75, delta=0.02)
        self.choose("Depth (mm)")
        self.browser.set_control("depth", 0.3)
        self.assertAlmostEqual(self.reading(), 3, delta=0.15)

    def test_playing(self):
        self.open("cube")
        height = self.outline()[1]
        self.mouse("#play")
        deadline = time.monotonic() + 120
        while self.now() < 15 and time.monotonic() < deadline:
            self.browser.settle()
        self.mouse("#play")
        now = self.now()
        self.assertGreaterEqual(now, 15)
        self.assertAlmostEqual(self.outline()[1] / height, 1 - now / 200, delta=0.01)
        time.sleep(0.3)
        self.browser.settle()
        self.assertEqual(self.now(), now)

    def test_cell_values_and_a_map_on_another_mesh(self):
        self.open("cube")
        self.choose("Active tension (kPa)")
        self.assertAlmostEqual(self.reading(0.1), 0, delta=0.6)
        self.assertAlmostEqual(self.reading(0.9), 40, delta=0.6)
        self.choose("Activation time (ms)")
        self.assertAlmostEqual(self.reading(0.325), 32.5, delta=1)
        self.assertEqual(self.pixel(0.9), [170, 170, 170, 255])
        self.assertEqual(self.texts("#colours .legend"), ["never"])

    def test_traces_follow_the_cursor(self):
        self.open("cube")

        def centre(selector):
            box = self.browser.box(selector)
            return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

        self.browser.set_control("time", 25)
        self.assertEqual(self.texts(".traces output"), ["110 mmHg", "25 mmHg", "80 mL"])
        for chart in ".traces", ".panels":
            curve = self.browser.box(f"{chart} .curve")
            self.assertAlmostEqual(
                centre(f"{chart} .cursor")[0], curve["x"] + curve["width"] / 4, delta=2)
        loop = self.browser.box(".loop .curve")
        top = loop["x"] + loop["width"] / 2, loop["y"]
        self.assertLess(math.dist(centre(".loop .dot"), top), 2)
        self.assertEqual(self.texts(".loop .legend span"), ["LV pressure", "RV pressure"])
        self.assertEqual(len(self.texts(".panels figure")), 12)
        self.mouse(".traces .curve", 0.7)
        self.assertAlmostEqual(self.now(), 70, delta=1)

    def test_an_ecg_has_25_mm_a_second_and_10_mm_a_millivolt(self):
        self.open("paper")
        sizes = self.browser.evaluate("[...document.querySelectorAll('.ecg .curve')]"
                                      ".map((c) => [c.getBBox().width, c.getBBox().height])")
        self.assertEqual(sizes, [[8, 10], [10, 5], [10, 10]])  # the pulse, measured, computed
        self.assertEqual(self.texts(".ecg .legend span"), ["Computed", "Measured"])

    def test_bullseye_has_the_standard_layout(self):
        self.open("cube")
        # A ring's first segment, its number of segments, and its radius as a share of the whole.
        rings = (1, 6, 0.87), (7, 6, 0.6), (13, 4, 0.33), (17, 1, 0)
        for first, count, radius in rings:
            for k in range(count):
                angle = 2 * math.pi * k / count  # from the top, through the left
                tip, fill = self.browser.evaluate(f"""
                    document.querySelector(".bullseye").scrollIntoView({{block: "center"}});
                    const box = document.querySelector(".bullseye svg").getBoundingClientRect();
                    const radius = {radius} * box.width * 130 / 440;
                    const segment = document.elementFromPoint(
                      box.x + box.width / 2 - radius * {math.sin(angle)},
                      box.y + box.height / 2 - radius * {math.cos(angle)});
                    [segment.textContent, segment.getAttribute("fill")]""")
                number = first + k
                self.assertRegex(tip, f"^{number}, .*: {'–' if number == 12 else number} %")
                self.assertEqual(fill == "rgb(170,170,170)", number == 12)
        self.assertIn("2, basal anteroseptal: 2 %", self.texts(".segment"))

    def test_numbers_of_a_colour_bar_do_not_overlap(self):
        self.open("cube")
        for bounds in [-80, 40], [-83.999935, -83.999912], [1e9, 6e9]:
            sides = self.browser.evaluate(f"""
                byId("colours").replaceChildren(colourBar("mV", {bounds}));
                [...document.querySelectorAll("#colours .ramp span")]
                  .map((tick) => tick.getBoundingClientRect()).flatMap((r) => [r.left, r.right])""")
            self.assertGreaterEqual(len(sides), 4)
            self.assertEqual(sides, sorted(sides))

    def test_results_read_plainly(self):
        self.open("cube")
        cells = self.texts("#results td")
        self.assertEqual({cells[k]: cells[k + 1:k + 4] for k in range(0, len(cells), 4)}, {
            "LV end-diastolic volume": ["12.35", "mL", "outside the normal 83 to 218"],
            "Peak pressure": ["12.35", "mmHg", ""], "Twist": ["12.35", "°", "normal at least 7"],
            "QRS": ["–", "", ""], "LV stroke work": ["12.35", "J", ""],
            "LV dP/dt max": ["12.35", "mmHg/s", ""],
            "Global longitudinal strain": ["12.35", "%", ""]})
        self.assertEqual(self.texts("#parameters td"), ["--step", "2", ""])
        self.assertIn("not a medical device", self.texts(".caution")[0])
        self.assertRegex(self.texts("footer")[0], r"myofem \d+\.\d+\.\d+")

    def test_names_stay_text(self):
        self.open("names")
        name = '</script><b>&"<!--<script>\\@DATA@ÿ'
        for place in ("h1", "#description", "#failure", "#field option", ".bar-title", "figcaption",
                      ".traces h2", ".traces .legend", ".loop text", ".plot .legend",
                      ".bullseye h2", ".table h2", "th", ".table td", "#events button",
                      "#results td:first-child", "#parameters td:first-child",
                      "#parameters td:nth-child(2)", "#warnings p", "#results td:last-child",
                      ".ecg h2", ".ecg text"):
            self.assertIn(name, " ".join(self.texts(place)), place)
        self.assertEqual(self.texts("b"), [])
        self.assertAlmostEqual(self.reading(0.25), 5, delta=0.3)

    def test_a_thinned_sheet_keeps_its_shape_times_and_spike(self):
        self.open("sheet")
        self.assertRegex(self.texts("#about-view")[0], r"drawn coarser\. \d+ of 301 frames")
        width, height, area = self.outline()
        self.assertAlmostEqual(area / width / height, 1, delta=0.01)
        self.assertAlmostEqual(self.reading(0.3), 30, delta=1.5)
        times = self.browser.evaluate("tissue.times")
        self.assertEqual((times[0], times[-1], self.now()), (500, 800, 500))
        gaps = [b - a for a, b in zip(times, times[1:])]
        self.assertLessEqual(max(gaps), 2 * min(gaps))
        spike, axes = (self.browser.box(f".traces .{part}")["height"] for part in ("curve", "axis"))
        self.assertGreater(spike / axes, 0.8)

    def test_a_coarsened_ventricle_keeps_its_wall(self):
        """It is 66 mm wide and 86 mm long, and its wall is from 23 to 33 mm at the equator."""
        self.open("ventricle")
        self.assertIn("drawn coarser", self.texts("#about-view")[0])
        self.mouse("#view", drag=(0, -45))  # to face the cut
        width, height, _ = self.outline()
        self.assertAlmostEqual(width / height, 66 / 86, delta=0.02)
        for radius in 25, 31:
            self.assertAlmostEqual(self.reading(0.5 + radius / 66, 15 / 86), radius, delta=0.7)

    def test_the_standard_views_are_oriented_as_the_bullseye(self):
        """The septum is towards -x, the front towards -y and the apex towards -z."""
        self.open("heart")
        self.assertEqual(self.browser.evaluate("byId('cut').value"), "Four-chamber")
        for cut, upper_left in (("Four-chamber", (2.5, 4, 7.5)), ("Two-chamber", (5, 2.5, 7.5)),
                                ("Short-axis", (2.5, 2.5, 6))):
            self.browser.set_control("cut", cut)
            for axis, value in zip("xyz", upper_left):
                self.choose(axis)
                self.assertAlmostEqual(self.reading(0.25, 0.25), value, delta=0.2, msg=cut + axis)

    def test_a_wave_travels_between_two_frames(self):
        self.open("heart")
        for now in 35, 65:
            self.browser.set_control("time", now)
            self.assertAlmostEqual(self.reading(now / 100 - 0.08), 20, delta=1.5)
            self.assertAlmostEqual(self.reading(now / 100 + 0.08), -80, delta=1.5)

    def test_a_path_is_round_in_its_chart_and_lies_on_the_tissue(self):
        self.open("heart")
        circle = self.browser.box(".loop .curve")
        self.assertAlmostEqual(circle["width"] / circle["height"], 1, delta=0.01)
        on_path = self.browser.evaluate(PIXELS + """
            const overlay = byId("overlay").getContext("2d");
            [0.25, 0.4].map((down) => overlay.getImageData(
              (left + right) / 2, top + down * (bottom - top), 1, 1).data[3] > 0)""")
        self.assertEqual(on_path, [True, False])

    def test_events_are_marked_on_the_clock(self):
        self.open("cube")
        self.assertEqual(self.texts("#events button"), ["end-diastole", "stimulus", "end-systole"])
        slider, mark = self.browser.box("#time"), self.browser.box("#events :last-child")
        self.assertAlmostEqual((mark["x"] - slider["x"]) / slider["width"], 0.6, delta=0.01)
        self.mouse("#events :last-child")
        self.assertEqual(self.now(), 60)
        self.choose("Activation time (ms)")
        self.assertIn("count from the stimulus, at 2 ms", self.texts("#about-view")[0])

    def tip(self, selector, across, down):
        self.browser.evaluate(f"document.querySelector('{selector}').scrollIntoView(false)")
        self.browser.settle()
        box, scrolled = self.browser.box(selector), self.browser.evaluate("scrollY")
        self.browser.call("Input.dispatchMouseEvent", type="mouseMoved",
                          x=box["x"] + across * box["width"],
                          y=box["y"] + down * box["height"] - scrolled)
        return self.browser.evaluate("byId('tip').hidden ? '' : byId('tip').textContent")

    def test_pointing_gives_a_value_with_its_unit(self):
        self.open("cube")
        self.choose("Depth (mm)")
        self.browser.set_control("cut", "front")
        self.browser.set_control("depth", 0.3)
        self.assertEqual(self.tip("#view", 0.5, 0.5), "Depth: 3 mm")
        self.assertEqual(self.tip("#view", 0.01, 0.5), "")
        self.assertRegex(self.tip(".traces .curve", 0.25, 0.01),
                         r"^LV pressure: 1(10|09\.\d) mmHg at 2[45](\.\d+)? ms$")
        self.assertEqual(self.tip(".plot image", 0.8, 0.8), "0 mV")
        self.open("paper")
        self.assertRegex(self.tip(".ecg .curve:nth-of-type(5)", 0.5, 0), r"^I: (1|0\.9\d+) mV at")
        self.open("heart")
        self.assertEqual(self.texts(".traces output"), ["0 kPa"])

    def test_without_webgl(self):
        self.open("cube")
        self.assertEqual(self.browser.box("#no-webgl")["height"], 0)
        with closing(Browser(CHROMIUM, "--disable-3d-apis")) as plain:
            plain.open(PAGES / "cube.html")
            self.assertGreater(plain.box("#no-webgl")["height"], 0)
            plain.set_control("time", 25)
            self.assertIn("110 mmHg", plain.evaluate("document.body.innerText"))
            self.assertEqual(plain.errors, [])


if __name__ == "__main__":
    main()
