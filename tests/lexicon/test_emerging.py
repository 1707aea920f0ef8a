import csv
import io
import json
import shutil
from datetime import date, timedelta

import pytest
import redis
from typer.testing import CliRunner

from extractor import Lexicon
from extractor.background.lookup import Background
from extractor.cli import app
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.explanations import is_explained
from extractor.lexicon.queries import emerging
from extractor.lexicon.queries.emergence import among_sources, rank
from extractor.lexicon.queries.timeline import Timeline
from extractor.lexicon.rows import History, Source
from tests.fixtures.make_lexicon import FIXTURES
from tests.lexicon.newsroom import START


def day(number):
    return START.date() + timedelta(number)


def daily(first, stop, documents=1, step=1):
    return {day(number): documents for number in range(first, stop, step)}


def ranked(days, as_of=None, **curves):
    return rank(curves, Timeline(daily(0, days, 100), as_of), Background())


def test_only_what_came_into_use_lately_is_listed():
    found = ranked(
        400,
        steady=daily(0, 400),
        old_with_a_peak=daily(0, 400, step=5) | daily(395, 400, 20),
        of_last_season=daily(280, 400),
        over=daily(345, 355, 5),
        rare=daily(398, 400),
        slow=daily(360, 400, step=5),
        after_a_stray_use=daily(3, 4) | daily(380, 400, 3),
    )
    assert list(found) == ["after_a_stray_use", "slow"]
    assert found["after_a_stray_use"][1:4] == (day(380), 1, 60)


def test_a_word_does_not_emerge_because_the_stream_grows():
    totals = daily(0, 200, 10) | daily(200, 230, 1000)
    curves = {"steady": daily(0, 200) | daily(200, 230, 100), "new": daily(225, 230, 5)}
    assert list(rank(curves, Timeline(totals, None), Background())) == ["new"]


def test_a_word_that_returns_with_its_season_is_left_out():
    now = daily(400, 405, 6)
    found = ranked(410, feast=daily(36, 39) | now, after_early_uses=daily(200, 203) | now)
    assert list(found) == ["after_early_uses"]


def test_a_word_in_daily_use_outranks_a_story_that_is_over():
    found = ranked(400, story=daily(375, 377, 15), lasting=daily(375, 400))
    assert list(found) == ["lasting", "story"]


def test_a_slow_feed_lists_its_latest_arrivals():
    timeline = Timeline(daily(0, 700, 2, step=7), None)
    curves = {"steady": daily(0, 700, step=21), "arrival": daily(560, 700, step=35)}
    assert timeline.history.window_days > 200
    assert list(rank(curves, timeline, Background())) == ["arrival"]


def test_what_was_there_from_the_start_leaves_the_list_after_the_first_weeks():
    assert ranked(20, steady=daily(0, 20, 9))
    assert not ranked(40, steady=daily(0, 40, 9), soon=daily(2, 40, 9))


def test_stray_dates_are_no_history():
    timeline = Timeline({date(1999, 1, 1): 1} | daily(0, 30, 10) | daily(90, 91), None)
    assert timeline.history == History(last_day=day(29), days=30, documents=301, is_short=True)


@pytest.mark.parametrize("strays", [daily(900, 901, 3), daily(500, 800, step=100)])
def test_a_few_late_dates_move_nothing(strays):
    assert Timeline(daily(0, 400, 10) | strays, None).last == day(399)
    assert Timeline(daily(0, 400, 10) | daily(900, 903, 10), None).last == day(902)


@pytest.mark.parametrize(("documents", "newcomers"), [(100, ["周报"]), (200, [])])
def test_a_source_is_a_newcomer_only_if_the_unnamed_past_goes_on(documents, newcomers):
    timeline = Timeline(daily(0, 200, 10), None, [Source("周报", day(180), documents)])
    assert list(timeline.newcomers) == newcomers


def test_documents_of_no_known_source_are_a_newcomers_only_after_it_joined():
    sources = [Source("日报", day(0), 1800), Source("晚报", day(190), 200)]
    timeline = Timeline(daily(0, 190, 9) | daily(190, 200, 29), None, sources)
    curves = {"before": daily(180, 184) | daily(195, 196), "after": daily(191, 199)}
    entries = [(w, StoredEntry(documents=len(c), sources={"晚报": 1})) for w, c in curves.items()]
    found = among_sources(rank(curves, timeline, Background()), curves, entries, timeline)
    assert [(w, rise.new_source) for w, rise in found.items()] == [("before", 0), ("after", 1)]


@pytest.fixture
def news(newsroom):
    """150 days: 岑望舒 is always there, 潮生稻 from day 100 on, and 祁砚青 from day 140."""
    by_day = []
    for number in range(150):
        when = {"published": START + timedelta(number)}
        items = newsroom.stories("[岑望舒 person]", 1, **when)
        items += newsroom.stories("[潮生稻]", number == 5 or number >= 100, **when)
        items += newsroom.stories("[祁砚青 person]", 5 * (number >= 140), **when)
        by_day.append(items)
    return by_day


def words(lexicon, **options):
    return [entry.word for entry in lexicon.words(sort="emerging", **options)]


def test_rows_filters_and_commands(writer, lexicon, news, redis_url):
    assert words(lexicon) == []
    writer.add([item for items in news for item in items])
    _, rice = lexicon.words(sort="emerging")
    assert (rice.word, rice.emerged, rice.documents) == ("潮生稻", day(100), 51)
    assert (rice.documents_before, rice.days_before) == (1, 100)
    assert (rice.documents_since, rice.days_since) == (50, 50)
    assert words(lexicon, kind="person") == words(lexicon, since=day(6)) == ["祁砚青"]
    assert words(lexicon, prefix="潮") == words(lexicon, offset=1) == ["潮生稻"]
    assert words(lexicon, as_of=date.min) == words(lexicon, as_of=date.max) == []

    def run(*arguments):
        given = [*arguments, "--sort", "emerging", "--lexicon", redis_url]
        return CliRunner().invoke(app, given, catch_exceptions=False)

    table = run("words")
    assert str(day(100)) in table.stdout and "documents since" in table.stdout
    assert "150 days and 251 documents" in table.stderr and "That is little" in table.stderr
    printed = run("words", "--format", "jsonl").stdout
    assert json.loads(printed.splitlines()[1])["emerged"] == str(day(100))
    assert run("export", "--to", "jsonl").stdout == printed
    sheet = csv.DictReader(io.StringIO(run("export", "--to", "csv").stdout))
    assert [row["documents_since"] for row in sheet] == ["50", "50"]

    lexicon.reject("祁砚青")
    assert (words(lexicon), words(lexicon, status="rejected")) == (["潮生稻"], ["祁砚青"])


def test_the_words_of_a_new_source_come_last_and_are_marked(writer, lexicon, newsroom, redis_url):
    items = []
    for number in range(150):
        old, new = ({"published": START + timedelta(number), "source": s} for s in ("日报", "晚报"))
        items += newsroom.stories("[岑望舒 person]", 2, **old)
        items += newsroom.stories("[潮生稻]", number >= 140, **old)
        items += newsroom.stories("[潮生稻]", number >= 145, **new)
        items += newsroom.stories("[祁砚青 person]", 9 * (number >= 135), **new)
    writer.add(items)
    rows = lexicon.words(sort="emerging")
    assert [(row.word, row.new_source) for row in rows] == [("潮生稻", False), ("祁砚青", True)]
    assert lexicon.sources() == [Source("日报", day(0), 310), Source("晚报", day(135), 140)]

    def printed(*arguments):
        return CliRunner().invoke(app, [*arguments, "--lexicon", redis_url]).output

    assert printed("words", "--sort", "emerging").count("only in a new source") == 1
    assert "Documents by source: 日报 10, 晚报 5." in printed("show", "潮生稻")
    for sort in ("score", "emerging", "trending", "coined"):
        listed = {row.word for row in lexicon.words(sort=sort, source="日报")}
        assert listed - {"岑望舒"} == {"潮生稻"}, sort
    assert (lexicon.count(source="晚报"), lexicon.count(source="周报")) == (2, 0)
    assert "The largest are 日报, 晚报." in printed("words", "--source", "周报")


def test_looking_back_shows_what_was_shown_then(writer, lexicon, news):
    def figures(**options):
        shown = "word", "status", "trend", "emerged", "documents", "occurrences", "accepted_at"
        rows = lexicon.words(sort="emerging", **options)
        return [(*map(vars(row).get, shown), row.last_seen.date()) for row in rows]

    writer.add([item for items in news[:111] for item in items])
    then = figures()
    writer.add([item for items in news[111:] for item in items])
    assert figures(as_of=day(110)) == then != []
    assert figures() != then


def test_looking_back_lists_no_word_before_its_acceptance(writer, lexicon, newsroom, news):
    writer.add([item for items in news[:60] for item in items])
    # One sentence again and again is no evidence.
    copies = ((f"{n} 号 [邻享站] 。", START + timedelta(n)) for n in range(55, 60))
    writer.add([newsroom.item(text, published=when) for text, when in copies])
    assert (words(lexicon), words(lexicon, status="candidate")) == ([], ["邻享站"])
    lexicon.accept("邻享站")
    assert words(lexicon) == words(lexicon, as_of=day(59), status="candidate") == ["邻享站"]
    assert words(lexicon, as_of=day(59)) == []


@pytest.mark.parametrize(
    "bounds", [{"_MOST_FREQUENT": 0}, {"_MOST_FREQUENT": 1, "_LONG_CURVE_DAYS": 0}]
)
def test_the_shortlist_has_two_sources(writer, lexicon, news, monkeypatch, bounds):
    writer.add([item for items in news for item in items])
    for name, value in bounds.items():
        monkeypatch.setattr(emerging, name, value)
    assert words(lexicon) == ["祁砚青", "潮生稻"]
    monkeypatch.setattr(emerging, "_MOST_RECENT", 0)
    assert words(lexicon) == ["祁砚青"][: bounds["_MOST_FREQUENT"]]


def test_the_long_curve_of_an_old_word_is_not_read(writer, news, lexicon, monkeypatch):
    writer.add([item for items in news for item in items])
    read, sift = [], emerging._not_surely_old
    monkeypatch.setattr(
        emerging, "_not_surely_old", lambda *a: read.extend(kept := sift(*a)) or kept
    )
    # As if the days' lists had made it look new.
    monkeypatch.setattr(emerging._DayLists, "rising", lambda *_: ["岑望舒"])
    assert words(lexicon) == ["祁砚青", "潮生稻"] and "岑望舒" not in read
    monkeypatch.setattr(emerging, "_LONG_CURVE_DAYS", 100)
    assert words(lexicon, as_of=day(110)) == ["潮生稻"] and "岑望舒" not in read


def test_a_curve_that_has_lost_its_start_makes_no_word_new(limit, open_writer, news, redis_url):
    limit(max_days=20)
    open_writer().add([item for items in news for item in items])
    with Lexicon.open(redis_url) as lexicon:
        assert words(lexicon) == ["祁砚青"]


def test_it_needs_only_the_right_to_read(writer, news, redis_url):
    writer.add([item for items in news for item in items])
    with redis.Redis.from_url(redis_url) as client:
        client.execute_command("ACL SETUSER reader on >secret ~* +@read +@connection +info")
        try:
            with Lexicon.open(redis_url.replace("://", "://reader:secret@")) as lexicon:
                assert words(lexicon) == ["祁砚青", "潮生稻"]
        finally:
            client.execute_command("ACL DELUSER reader")


@pytest.mark.parametrize("fixture", sorted(FIXTURES.glob("format-*")), ids=lambda path: path.name)
def test_it_works_on_what_earlier_releases_stored(fixture, tmp_path):
    with Lexicon.open(shutil.copytree(fixture / "lexicon", tmp_path / "lexicon")) as lexicon:
        assert "潮生稻" in words(lexicon)


def test_an_explanation_is_kept_among_the_examples_and_comes_first(writer, lexicon, newsroom):
    writer.add(newsroom.stories("[潮生稻]", 7))
    explaining = newsroom.stories("[潮生稻] 。 所谓 [潮生稻] , 就是 耐盐 水稻 ,", 1)
    writer.add(explaining + newsroom.stories("[潮生稻]", 3))
    for _ in range(6):
        writer.add(newsroom.stories("[潮生稻]", 1))
    explanation, first, *_, latest = examples = lexicon.show("潮生稻").examples
    assert "就是耐盐水稻" in explanation.text and len(examples) == 5
    assert (first.time.date(), latest.time.date()) == (day(1), day(17))


# Invented.
@pytest.mark.parametrize(
    ("text", "explains"),
    [
        ("所谓“潮生稻”，就是靠海水长的稻。", True),
        ("潮生稻是指耐盐的水稻。", True),
        ("潮生稻，即耐盐的水稻。", True),
        ("潮间带水稻（简称“潮生稻”）丰收了。", True),
        ("這種稻被稱為「潮生稻」。", True),
        ("潮生稻（一种耐盐水稻）丰收了。", True),
        ("潮生稻（Tidal Rice）丰收了。", True),
        ("所谓潮生稻纯属捏造。", False),
        ("潮生稻，即将丰收。", False),
        ("潮生稻（3月5日摄）丰收了。", False),
        ("潮生稻（不含试验田）丰收了。", False),
        ("潮生稻是指挥部种的。", False),
    ],
)
def test_what_explains_a_word(text, explains):
    start = text.index("潮生稻")
    assert is_explained(text, start, start + 3) == explains
