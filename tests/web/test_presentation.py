import random
from datetime import date, timedelta
from string import Formatter

from extractor.acceptance.settings import WORDINGS
from extractor.lexicon.rows import DayCount, Period
from extractor.web import charts
from extractor.web.language import language
from extractor.web.rendering import web_url


def test_both_languages_have_the_same_phrases_with_the_same_values():
    def values(code):
        return {
            key: {name.split(".")[0] for _, name, _, _ in Formatter().parse(phrase) if name}
            for key, phrase in language(code).phrases.items()
        }

    assert values("en") == values("zh")


def test_every_check_of_the_lexicon_is_told_in_both_languages():
    assert all(wording.keys() == {"en", "zh"} for wording in WORDINGS.values())
    assert language("zh").check("cohesion") == "凝固度（比特）"


def test_a_merge_is_put_into_words():
    step = {"rule": "(3) ms(?) ps()", "priority": 2.0}
    assert language("en").merge(step) == "rule 3: suspect character + known word · priority 2"


def test_only_web_addresses_become_links():
    assert web_url("HTTPS://example.com/a") == "HTTPS://example.com/a"
    for url in ("javascript:alert(1)", " javascript:x//http://", "data:text/html,x", "//a", None):
        assert web_url(url) is None


def test_a_plot_holds_its_values_and_wastes_little_room():
    generator = random.Random(5)
    for _ in range(300):
        most = 10 ** generator.randint(0, 6)
        values = [generator.randint(0, most) for _ in range(generator.randint(1, 120))]
        plot = charts.plot(values)
        assert max(values) <= plot.top <= max(2 * max(values), 2)
        assert plot.top % 2 == 0
        assert 1 <= len(plot.labelled) <= 4


def test_growth_fills_gaps_and_is_not_stretched_by_a_stray_date():
    periods = [
        Period(date(1985, 1, 1), 1, 1, 1, 1, 1),
        Period(date(2025, 3, 1), 50, 9, 2, 51, 3),
        Period(date(2025, 3, 9), 50, 9, 4, 101, 7),
        Period(date(2026, 8, 1), 0, 0, 1, 101, 8),
    ]
    assert charts.fitting_period(periods, date(2025, 3, 9)) == "day"
    shown = charts.growth_periods(periods, "day")
    assert [period.period.day for period in shown] == list(range(1, 10))
    assert [period.total_accepted for period in shown] == [3] * 8 + [7]
    assert [period.accepted for period in shown] == [2, *[0] * 7, 4]


def test_a_words_curve_sums_its_days():
    last = date(2025, 3, 31)
    history = [DayCount(last - timedelta(ago), 2) for ago in (300, 40, 7, 6, 0)]
    assert charts.fitting_period(history, last) == "week"
    assert list(charts.curve(history, last, "month").values()) == [2, *[0] * 7, 2, 6]
    assert charts.recent_weeks(history, last, weeks=3) == [0, 2, 4]
