"""Retakes the manual's pictures of the sample feed, in English and in Chinese.

python -m tests.web.take_screenshot [--lexicon PLACE --as-of DAY]

With a lexicon, it takes the READMEs' pictures of its emerging words instead.
"""

import argparse
import tempfile
from pathlib import Path

from tests.web.harness import chromium, newwords, serving

ROOT = Path(__file__).parents[2]
PICTURES = ROOT / "docs" / "images"
SUFFIXES = {"en-US": ".png", "zh-CN": ".zh.png"}
WIDTH = 1120


def first_pages(lexicon, query=""):
    with serving(lexicon) as url, chromium() as browser:
        for locale, suffix in SUFFIXES.items():
            page = browser.new_page(locale=locale, viewport={"width": WIDTH, "height": 800})
            page.goto(f"{url}/{query}")
            yield page, suffix


def of_the_sample():
    with tempfile.TemporaryDirectory() as folder:
        newwords("ingest", ROOT / "examples" / "feed.jsonl", "--lexicon", folder, check=True)
        for page, suffix in first_pages(folder):
            last = page.locator("#emerging").bounding_box()
            clip = {"x": 0, "y": 0, "width": WIDTH, "height": last["y"] + last["height"] + 12}
            page.screenshot(path=PICTURES / f"dashboard{suffix}", clip=clip, full_page=True)


def of_emerging_words(lexicon, day):
    for page, suffix in first_pages(lexicon, f"?show=common&as_of={day}"):
        # The sentences of a real feed are not ours to publish.
        page.locator("#emerging .rows small").evaluate_all("all => all.forEach(e => e.remove())")
        page.locator("#emerging").screenshot(path=PICTURES / f"emerging{suffix}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lexicon", metavar="PLACE")
    parser.add_argument("--as-of", metavar="DAY", default="2023-09-30")
    options = parser.parse_args()
    if options.lexicon:
        of_emerging_words(options.lexicon, options.as_of)
    else:
        of_the_sample()


if __name__ == "__main__":
    main()
