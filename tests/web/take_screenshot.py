"""Retakes the README's picture from the sample feed: python -m tests.web.take_screenshot"""

import tempfile
from pathlib import Path

from tests.web.harness import chromium, newwords, serving

ROOT = Path(__file__).parents[2]
PICTURE = ROOT / "docs" / "images" / "dashboard.png"


def main():
    with tempfile.TemporaryDirectory() as folder:
        newwords("ingest", ROOT / "examples" / "feed.jsonl", "--lexicon", folder, check=True)
        with serving(folder) as url, chromium() as browser:
            page = browser.new_page(locale="en-US", viewport={"width": 1120, "height": 800})
            page.goto(url)
            last = page.locator("#emerging").bounding_box()
            clip = {"x": 0, "y": 0, "width": 1120, "height": last["y"] + last["height"] + 12}
            page.screenshot(path=PICTURE, clip=clip, full_page=True)


if __name__ == "__main__":
    main()
