import re

from extractor.config import Settings
from extractor.lexicon.opinion import StoredOpinion
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.editing import edit_entries
from extractor.lexicon.storage.store import Store
from extractor.results import KINDS


def test_a_disputed_word_is_reviewed_first_and_shows_the_opinion(site, lexicon, redis_url):
    def queue(**query):
        return re.findall(r'<li data-word="(.*?)"', site.get("/review", params=query).text)

    def dispute(entries):
        opinion = StoredOpinion(1, 3, "place", 0, 7.25, False, 1, 0, KINDS)
        entries[last].take_opinion(opinion, {"strength": (0, ">=", 0.6)}, 0, "2025-03-03")

    *others, last = queue()
    with connect(redis_url) as connection:
        edit_entries(Store(connection, Settings()), [last], dispute)
    assert queue() == [last, *others]
    assert queue(offset=1)[: len(others)] == others != []
    assert "95% likely a word" in site.get("/review").text
    assert "成词的可能性为 95%" in site.get(f"/words/{last}", params={"lang": "zh"}).text
