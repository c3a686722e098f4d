"""Makes a picture of the top of a report, down to the tissue and the charts beside it.

    python3 tools/draw_report.py out/heartbeat/report.html docs/heartbeat.png --time 30

Needs Chromium.
"""

import argparse
from contextlib import closing
from pathlib import Path

from browser import Browser, find_chromium


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("report", type=Path)
    parser.add_argument("picture", type=Path, help="a PNG file")
    parser.add_argument("--time", type=float, help="of the cursor, in ms")
    parser.add_argument("--field", help="the start of its name in the menu")
    parser.add_argument("--cut", choices=["none", "front", "side", "top", "Four-chamber",
                                          "Two-chamber", "Short-axis"])
    parser.add_argument("--whole", action="store_true", help="all of the page")
    flags = parser.parse_args()
    if not flags.report.is_file():
        parser.error(f"there is no file {flags.report}")
    chromium = find_chromium()
    if chromium is None:
        parser.error("Chromium is not on the PATH. Install it, or set MYOFEM_CHROMIUM.")

    with closing(Browser(chromium)) as browser:
        browser.open(flags.report)
        if flags.field:
            names = browser.evaluate("[...byId('field').options].map((option) => option.text)")
            found = [name.lower().startswith(flags.field.lower()) for name in names]
            if not any(found):
                parser.error(f"the fields are: {', '.join(names)}")
            browser.set_control("field", found.index(True))
        for control in ("time", "cut"):
            if getattr(flags, control) is not None:
                browser.set_control(control, getattr(flags, control))
        if not flags.whole:
            browser.evaluate("document.querySelectorAll('#stage ~ *, footer')"
                             ".forEach((element) => element.remove())")
        flags.picture.write_bytes(browser.screenshot())


if __name__ == "__main__":
    main()
