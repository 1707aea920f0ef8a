"""What format 1 stored stays readable, and can be added to."""

import json
import shutil

import pytest

from tests.fixtures.make_lexicon import FIXTURES, summary
from tests.stream.harness import totals, write_feed

FORMAT_1 = FIXTURES / "format-1"


@pytest.mark.parametrize("stored", ["lexicon", "backup"])
def test_format_1_is_read_and_continued(stored, start, redis_url, feed, tmp_path):
    if stored == "lexicon":
        place = shutil.copytree(FORMAT_1 / "lexicon", tmp_path / "lexicon")
    else:
        place = redis_url
        start("restore", FORMAT_1 / "backup.jsonl.gz", "--lexicon", place).finish()
    assert summary(place) == json.loads((FORMAT_1 / "summary.json").read_bytes())

    more = write_feed(tmp_path / "more.jsonl", feed[:10])
    start("ingest", FORMAT_1 / "feed.jsonl", more, "--lexicon", place).finish()
    assert totals(place) == (40, 30, 0)
    words = summary(place)["words"]
    assert words["云栖稻"].startswith("accepted")
    assert words["准点率"].startswith("rejected")
