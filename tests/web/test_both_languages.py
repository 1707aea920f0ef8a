"""What a person does in a real Chromium, once in each language."""

import json
import re
from datetime import timedelta

import httpx
import pytest
import redis
from playwright.sync_api import expect

from extractor.lexicon.storage.connection import connect
from extractor.web.language import language
from extractor.web.settings import Secrets
from tests.lexicon.desk import Desk
from tests.lexicon.newsroom import START, Newsroom
from tests.web.harness import CANDIDATES, TOKEN, analyzer


@pytest.fixture(params=["en", "zh"])
def t(request):
    return language(request.param)


@pytest.fixture
def visit(visit, t):
    return lambda site, path: visit(site, path, locale=t.code)


def test_a_pasted_text_lasts_and_its_word_keeps_its_kind(site, visit, lexicon, t):
    text = "教师沈砚舟看好潮汐经济。"
    page = visit(site, "/extract")
    page.fill("textarea", text)
    page.reload()
    expect(page.locator("textarea")).to_have_value(text)
    page.get_by_role("button", name=t("extract.go")).click()
    page.locator("#found").get_by_role("link", name="沈砚舟").click()
    page.wait_for_url("**/words/*")
    page.click("button.accept")
    expect(page.locator(".headword .kind")).to_have_text(t("kind.person"))
    assert lexicon.show("沈砚舟").entry.kind == "person"

    page.go_back()
    expect(page.locator("#found .status")).to_have_text([t("status.accepted")] * 2)
    page.fill("textarea", text + "还没写完")
    page.click("a.language")
    other = language("en" if t.code == "zh" else "zh")
    expect(page.locator("#found .status")).to_have_text([other("status.accepted")] * 2)
    expect(page.locator("textarea")).to_have_value(text + "还没写完")


def test_the_overviews_own_refresh_keeps_a_typed_day(site, visit, lexicon):
    page = visit(site, "/")
    page.fill("[name=as_of]", "2025-03-09")
    page.locator("[name=as_of]").blur()
    lexicon.accept("碱稻")
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(page.locator("#accepted strong")).to_have_text("4")
    expect(page.locator("[name=as_of]")).to_have_value("2025-03-09")


def test_back_shows_the_filters_and_decisions_that_hold(site, visit, t):
    page = visit(site, "/words")
    page.fill(".filters [name=prefix]", "潮")
    page.select_option("[name=kind]", "term")
    page.wait_for_url(re.compile("kind=term"))
    page.click("#words .word")
    page.wait_for_url("**/words/*")
    page.click("button.reject")
    expect(page.locator(".headword .status")).to_have_text(t("status.rejected"))
    page.go_back()
    expect(page.locator(".nothing")).to_have_text(t("words.none"))
    page.go_back()
    expect(page.locator("#words .word")).to_have_count(2)
    expect(page.locator("[name=kind]")).to_have_value("")
    expect(page.locator(".filters [name=prefix]")).to_have_value("")


def test_review_takes_a_kind_and_a_double_click_for_one_decision(site, visit, lexicon, t):
    page = visit(site, "/review")
    first, second = page.locator("#queue .word").all_text_contents()[:2]
    page.dblclick("button.accept")
    page.keyboard.press("k")  # It is queued behind all that the clicks began.
    expect(page.locator("#last")).to_have_text(f"{first} · {t('status.accepted')}")
    expect(page.locator("#current .word")).to_have_text(first)
    assert lexicon.show(second).entry.status == "candidate"

    page.select_option("[name=kind]", "word,term")
    page.wait_for_url(re.compile("kind=word"))
    page.get_by_role("link", name=t("overview.newly_accepted")).click()
    page.wait_for_url(re.compile("status=accepted"))
    common = [entry.word for entry in lexicon.words(kind=["word", "term"], sort="accepted")]
    page.keyboard.type("j" * len(common))
    expect(page.locator("#current")).to_have_text(t("review.done"))
    expect(page.locator("#queue .word")).to_have_text(common)
    assert "潮汐经济" in common and "星槎号" not in common


def test_undo_gives_a_word_its_kind_and_date_back(site, visit, lexicon, t):
    word = CANDIDATES[0]
    before = lexicon.show(word).entry
    page = visit(site, f"/words/{word}")
    page.select_option("[name=kind]", "term")
    page.click("button.accept")
    expect(page.locator(".headword .kind")).to_have_text(t("kind.term"))
    page.click("button[value=undo]")
    expect(page.locator(".headword .kind")).to_have_text(t(f"kind.{before.kind}"))
    assert lexicon.show(word).entry == before

    newest = lexicon.words(sort="accepted")
    page.goto("/review?status=accepted")
    page.keyboard.type("ru")
    expect(page.locator("#last")).to_contain_text(t("review.undone"))
    assert lexicon.words(sort="accepted") == newest


def test_looking_back_changes_the_whole_overview(site, visit, lexicon, t):
    page = visit(site, "/?as_of=2025-03-09")
    expect(page.locator("#past strong")).to_have_text(t("overview.as_of", day="2025-03-09"))
    expect(page.locator("#documents strong")).to_have_text("3")
    # The words were accepted by the clock, long after the news.
    expect(page.locator("#accepted strong")).to_have_text("0")
    expect(page.locator("#newly-accepted .word")).to_have_count(0)
    expect(page.locator("#growth .bars .reading")).to_have_count(9)
    page.fill("[name=as_of]", "2020-01-01")
    page.get_by_role("button", name=t("emerging.look_back")).click()
    expect(page.locator("#history")).to_have_text(t("emerging.no_history"))
    expect(page.locator("#emerging h2")).to_have_text(t("emerging.title"))
    page.get_by_role("link", name=t("overview.to_latest")).click()
    expect(page.locator("#documents strong")).to_have_text("6")


def test_an_old_words_page_has_its_curve_and_a_true_reason(site, visit, redis_url, t):
    with connect(redis_url) as connection:
        later = Newsroom().stories("[潮生稻]", 3, published=START + timedelta(400))
        Desk(connection, analyzer()).add(later)
    with redis.Redis.from_url(redis_url) as client:  # As if its strength had fallen a little.
        client.hdel("newwords:{default}:word:星槎号", "decided")
        client.set("newwords:{default}:evidence:星槎号", json.dumps({"strength": [0.4, ">=", 0.5]}))
    page = visit(site, "/words/星槎号?by=day")
    expect(page.locator("#curve .bar")).to_have_count(4)
    expect(page.locator("#curve figcaption")).to_contain_text("2025")
    expect(page.locator(".checks .failed")).to_have_count(1)
    expect(page.locator("#reason")).to_have_text(t("reason.evidence_kept"))


def test_errors_are_pages_in_the_readers_language(serve, start_redis, visit, t):
    def expect_own_language(selector):
        foreign = r"[a-z]+ [a-z]+ [a-z]+" if t.code == "zh" else "[一-鿿]"
        expect(page.locator(selector)).to_be_visible()
        assert not re.search(foreign, page.inner_text(selector))

    server = start_redis()
    page = visit(serve(server.url), "/extract")
    page.fill("textarea", "长" * 120_000)
    page.keyboard.press("Control+Enter")
    too_long = t("extract.too_long", n="120,000", most=50_000)
    expect(page.locator("#problem")).to_have_text(too_long)
    page.evaluate("document.querySelector('.paste').submit()")  # As without scripts.
    expect(page.locator("#cause")).to_have_text(t("error.too_large", most=1_000_000))

    page.goto("/words?since=soon")
    expect(page.locator("#cause")).to_contain_text("since")
    expect_own_language("#error")
    page.goto("/words/两个 词语")
    expect(page.locator(".notice p")).to_have_text(t("word.impossible", most=100))

    page.goto("/words/云渡票")
    server.kill()
    page.click("button.accept")
    expect_own_language("#problem")
    page.goto("/")
    expect(page.locator("h1")).to_have_text(t("error.away"))
    expect_own_language("#error")


def test_the_links_for_programs_work_without_the_session(guarded_site, serve, redis_url, visit, t):
    def signed_in(site):
        page = visit(site, "/login")
        page.fill("#token", TOKEN)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        return page

    page = signed_in(guarded_site)
    for name in ("emerging.feed", "nav.ik", "nav.metrics"):
        link = page.get_by_role("link", name=t(name)).evaluate("link => link.href")
        assert httpx.get(link, trust_env=False).status_code == 200
    page = signed_in(serve(redis_url, Secrets(TOKEN)))
    expect(page.locator("#emerging form")).to_contain_text(t("emerging.feed_needs_key"))
