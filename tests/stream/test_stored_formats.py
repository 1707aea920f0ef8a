"""What each format stored stays readable, and can be added to."""

import json
import shutil

import pytest

from extractor import Lexicon
from extractor.lexicon.storage.connection import connect
from tests.fixtures.make_lexicon import FIXTURES, summary
from tests.stream.harness import totals, write_feed

FORMAT_1 = FIXTURES / "format-1"


@pytest.mark.parametrize("stored", ["lexicon", "backup"])
@pytest.mark.parametrize("fixture", sorted(FIXTURES.glob("format-*")), ids=lambda path: path.name)
def test_a_format_is_read_and_continued(fixture, stored, start, redis_url, feed, tmp_path):
    if stored == "lexicon":
        place = shutil.copytree(fixture / "lexicon", tmp_path / "lexicon")
    else:
        place = redis_url
        start("restore", fixture / "backup.jsonl.gz", "--lexicon", place).finish()
    before = json.loads((fixture / "summary.json").read_bytes())
    assert summary(place) == before

    more = write_feed(tmp_path / "more.jsonl", feed[:10])
    start("ingest", fixture / "feed.jsonl", more, "--lexicon", place).finish()
    assert totals(place) == (40, 30, 0)
    words = summary(place)["words"]
    assert words["云栖稻"].startswith("accepted")
    assert words["准点率"].startswith("rejected")
    for word, row in before["words"].items():
        assert words[word].startswith("accepted") or not row.startswith("accepted")


def test_reading_leaves_format_1_as_it_is_and_a_decision_upgrades_it(tmp_path):
    place = shutil.copytree(FORMAT_1 / "lexicon", tmp_path / "lexicon")
    with Lexicon.open(place) as lexicon, connect(place) as connection:
        assert lexicon.show("潮生稻").checks
        assert connection.client.hget("newwords:{default}:meta", "format") == b"1"
        assert lexicon.undo("准点率")[0].status == "candidate"
        assert connection.client.hget("newwords:{default}:meta", "format") == b"4"


def test_the_first_event_after_an_upgrade_has_its_spelling(tmp_path):
    place = shutil.copytree(FIXTURES / "format-3" / "lexicon", tmp_path / "lexicon")
    with Lexicon.open(place) as lexicon, connect(place) as connection:
        lexicon.reject("潮生稻")
        ((_, event),) = connection.client.xrevrange("newwords:{default}:changes", count=1)
    assert (event[b"event"], event[b"spelling"].decode()) == (b"rejected", "潮生稻")
