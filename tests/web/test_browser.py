"""The pages in a real Chromium. A script's error, a dialog or a foreign request fails any test."""

import json
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from playwright.sync_api import expect

from extractor.config import Settings
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.gaps import Gaps
from extractor.lexicon.storage.layout import Keys
from tests.web.harness import CANDIDATES, MARKUP, TOKEN

PAGES = [
    "/",
    "/words?status=all",
    "/words?sort=emerging",
    "/words/星槎号",
    "/words/没有",
    "/review",
    "/extract",
    "/api",
]


def test_from_the_overview_to_a_words_evidence(site, visit):
    page = visit(site, "/")
    expect(page.locator("#accepted strong")).to_have_text("3")
    expect(page.locator("#refused")).to_have_text("1")
    expect(page.locator("#newly-accepted .word")).to_have_count(3)
    page.locator("#growth .bars .reading").first.hover()
    expect(page.locator("#growth figcaption")).to_contain_text("2025-03-01")
    page.locator("#trending").get_by_text("星槎号").click()
    expect(page.locator("#reason")).to_have_text("A person accepted it.")
    expect(page.locator("#curve .bar")).to_have_count(4)
    expect(page.locator(".examples mark")).to_have_text(["星槎号"] * 4)
    expect(page.locator(".examples a").first).to_have_attribute("href", "https://example.com/1")


def test_the_overview_opens_with_the_emerging_words(site, visit):
    page = visit(site, "/")
    row = page.locator("#emerging-names li", has=page.get_by_role("link", name="星槎号"))
    expect(row).to_be_in_viewport()
    expect(row).to_contain_text("4 documents since 2025-03-01, none before")
    expect(row.locator("mark")).to_have_text("星槎号")
    expect(row.locator(".sparkline")).to_be_visible()
    expect(page.locator("#history")).to_contain_text("Only 12 days of history")
    page.get_by_role("link", name="Common words").click()
    expect(page.locator("#emerging .word")).to_have_count(0)
    page.get_by_role("link", name="Names").click()
    page.locator("#emerging-names").get_by_role("link", name="See all").click()
    expect(page.locator("#words time")).to_have_text(["2025-03-03", "2025-03-01"])
    page.go_back()
    page.fill("[name=as_of]", "2025-03-09")
    page.get_by_role("button", name="Look back").click()
    expect(page.locator("#history")).to_contain_text("Only 9 days of history")


def test_a_gap_shows_on_the_overview(site, visit, redis_url):
    with connect(redis_url) as connection:
        gaps = Gaps(connection, Keys.of(Settings()))
        for _ in range(2):
            gaps.add("news:0:10-99", MARKUP, 90, mark=("news/0", "100"))
    page = visit(site, "/")
    expect(page.locator("#gaps")).to_have_text("1")
    expect(page.locator("#lost")).to_have_text("90 messages")
    page.locator("#latest_gaps summary").click()
    expect(page.locator("#latest_gaps li")).to_contain_text(f"news:0:10-99 {MARKUP}")


def test_an_open_overview_keeps_itself_current(site, visit, lexicon):
    page = visit(site, "/extract")
    page.clock.install()
    page.goto("/")
    lexicon.accept("碱稻")
    page.clock.fast_forward(31_000)
    expect(page.locator("#accepted strong")).to_have_text("4")


def test_search_filter_download_and_add(site, visit, lexicon):
    page = visit(site, "/")
    page.keyboard.press("/")
    page.keyboard.type("汀島")
    page.keyboard.press("Enter")
    expect(page.locator("#words .word")).to_have_text(["鹭汀岛"])

    page.goto("/words")
    with page.expect_navigation():
        page.select_option("[name=kind]", "term")
    expect(page.locator("#words .word")).to_have_text(["潮汐经济"])
    page.click(".menu summary")
    with page.expect_download() as download:
        page.get_by_role("link", name="jieba").click()
    assert download.value.path().read_text("utf-8") == "潮汐经济 nz\n"

    page.goto("/words?prefix=云渡票")
    with page.expect_navigation():
        page.click(".add")
    page.select_option("[name=kind]", "name")
    with page.expect_navigation():
        page.click("button.accept")
    expect(page.locator(".headword .status")).to_have_text("Accepted")
    assert lexicon.show("云渡票").entry.kind == "name"
    page.get_by_role("button", name="Undo").click()
    expect(page.locator(".notice")).to_contain_text("It has no entry")


def test_review_by_keyboard_with_undo(site, visit, lexicon):
    def statuses():
        return [lexicon.show(word).entry.status for word in words]

    words = [entry.word for entry in lexicon.words(status="candidate", limit=4)]
    page = visit(site, "/review")
    current = page.locator("#current .word")
    page.keyboard.type("ajr")
    expect(current).to_have_text(words[3])
    assert statuses() == ["accepted", "candidate", "rejected", "candidate"]
    page.keyboard.type("kau")
    expect(page.locator("#last")).to_have_text(f"{words[2]} · Undone")
    assert statuses() == ["accepted", "candidate", "rejected", "candidate"]
    page.keyboard.type("uu")
    expect(current).to_have_text(words[0])
    assert statuses() == ["candidate"] * 4

    page.keyboard.press("/")
    page.keyboard.type("ar")
    expect(page.locator("#search")).to_have_value("ar")
    assert statuses() == ["candidate"] * 4


def test_review_reaches_every_word_beyond_its_first_batch(site, visit, lexicon):
    words = [entry.word for entry in lexicon.words(status="candidate", limit=None)]
    page = visit(site, "/review")
    assert page.locator("#queue li").count() < len(CANDIDATES) <= len(words)
    page.keyboard.type("jj" + "r" * (len(words) - 2))
    expect(page.locator("#current")).to_have_text("Nothing more to review.")
    assert [entry.word for entry in lexicon.words(status="candidate")] == words[:2]


def test_a_decision_that_was_not_saved_is_not_passed_over(site, visit, lexicon):
    first = lexicon.words(status="candidate")[0].word
    page = visit(site, "/review")
    page.context.set_offline(True)
    page.keyboard.press("a")
    expect(page.locator("#problem")).to_have_text("The server does not answer.")
    expect(page.locator("#current .word")).to_have_text(first)
    page.context.set_offline(False)
    page.keyboard.press("a")
    expect(page.locator("#last")).to_have_text(f"{first} · Accepted")
    expect(page.locator("#problem")).to_be_hidden()


def test_the_paste_box_marks_words_and_explains_merges(site, visit):
    text = f"\n😀教师祁砚青看好潮汐经济。\n</textarea>{MARKUP}"
    page = visit(site, "/extract")
    page.fill("textarea", text)
    page.keyboard.press("Control+Enter")
    expect(page.locator(".article mark")).to_have_text(["祁砚青", "潮汐经济"])
    expect(page.locator("#merges .merge").first).to_contain_text("祁 + 砚 + 青 → 祁砚青")
    expect(page.locator("#merges .merge").first).to_contain_text("a surname and a given name")
    expect(page.locator("#found .status")).to_have_text("Accepted")
    assert page.text_content(".article") == page.input_value("textarea") == text


def test_documents_and_words_stay_text(site, visit, lexicon):
    word = '"><svg/onload=alert(4)>'
    lexicon.accept(word)
    page = visit(site, "/")
    for path, text in [
        ("/", MARKUP),
        ("/words/星槎号", MARKUP),
        ("/review?status=accepted", word),
        (f"/words?prefix={word}", word),
        (f"/words/{MARKUP}", MARKUP),
    ]:
        page.goto(path)
        assert text in page.text_content("main")
        assert page.locator("main :is(img, script, [onload], [href^=javascript])").count() == 0


def test_another_site_can_neither_read_nor_change(site, browser, lexicon, tmp_path):
    (tmp_path / "index.html").write_text("<!doctype html><body>another site")
    files = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), files) as other, browser.new_context() as context:
        threading.Thread(target=other.serve_forever, args=(0.01,), daemon=True).start()
        page = context.new_page()
        page.goto(f"http://127.0.0.1:{other.server_port}/")
        other.shutdown()
        outcomes = page.evaluate(
            """async ([home, body]) => {
                const json = { "Content-Type": "application/json" };
                const sent = await Promise.allSettled([
                    fetch(`${home}/api/words`),
                    fetch(`${home}/api/decisions`, { method: "POST", body, headers: json }),
                    fetch(`${home}/api/decisions`, { method: "POST", body, mode: "no-cors" }),
                ]);
                const frame = document.createElement("iframe");
                frame.src = `${home}/review`;
                await new Promise((loaded) => (document.body.appendChild(frame).onload = loaded));
                return sent.map((outcome) => outcome.status);
            }""",
            [str(site.base_url), json.dumps({"words": ["星槎号"], "decision": "reject"})],
        )
        assert outcomes == ["rejected"] * 3
        assert not page.frames[1].url.startswith(str(site.base_url))
    assert lexicon.show("星槎号").entry.status == "accepted"


def test_signing_in_and_out(guarded_site, visit):
    page = visit(guarded_site, "/words/星槎号?by=week")
    page.fill("#token", "a guess")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_have_text("That is not the token.")
    page.fill("#token", TOKEN)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.locator("#curve [aria-current]")).to_have_text("Week")
    assert TOKEN not in page.content()
    page.click("button.reject")
    expect(page.locator(".headword .status")).to_have_text("Rejected")
    with page.expect_navigation():
        page.get_by_role("button", name="Sign out").click()
    page.goto("/")
    expect(page.locator("#token")).to_be_visible()


def test_chinese_on_a_dark_phone(site, visit, lexicon):
    lexicon.accept("长" * 64)
    phone = {"width": 360, "height": 740}
    page = visit(site, "/", locale="zh-CN", color_scheme="dark", viewport=phone)
    for path in PAGES:
        page.goto(path)
        expect(page.locator(".top nav a").first).to_have_text("概览")
        assert page.evaluate("document.documentElement.scrollWidth") == phone["width"], path
    expect(page.locator("body")).to_have_css("background-color", "rgb(19, 22, 25)")
    page.get_by_role("link", name="English").click()
    expect(page.locator("html")).to_have_attribute("lang", "en")
    for path in PAGES:
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") == phone["width"], path
    page.goto("/review")
    expect(page.get_by_role("button", name="Undo")).to_be_in_viewport()
