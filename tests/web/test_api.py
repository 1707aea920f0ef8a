import json

from prometheus_client.parser import text_string_to_metric_families

from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.heartbeats import Heartbeats
from tests.web.harness import ACCEPTED, CANDIDATES, MARKUP, newwords


def metrics(site):
    families = text_string_to_metric_families(site.get("/metrics").text)
    return {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}


def test_the_api_gives_the_rows_of_the_commands(site, redis_url):
    def rows(*command):
        printed = newwords(*command, "--format", "jsonl", "--lexicon", redis_url).stdout
        return [json.loads(line) for line in printed.splitlines()]

    assert site.get("/api/words").json() == {"total": 3, "words": rows("words")}
    assert [site.get("/api/words/鷺汀島").json()] == rows("show", "鹭汀岛")
    assert site.get("/api/growth?by=week").json() == rows("growth", "--by", "week")
    assert site.get("/api/stats").json().items() >= rows("stats")[0].items()
    changes = site.get("/api/changes?since=1d&net=false").json()
    assert changes["changes"] == rows("changes", "--since", "1d", "--all") != []
    assert site.get(f"/api/changes?cursor={changes['cursor']}").json() == changes | {"changes": []}


def test_filters_and_paging(site):
    def page(**filters):
        found = site.get("/api/words", params=filters).json()
        return found["total"], [entry["word"] for entry in found["words"]]

    assert page(kind=["place", "term"], sort="documents") == (2, ["鹭汀岛", "潮汐经济"])
    assert page(prefix="星", since="", kind="") == (1, ["星槎号"])
    assert page(since="2025-03-02", sort="documents", limit=1, offset=1) == (2, ["潮汐经济"])
    assert page(contains="槎號", until="2025-03", accepted_since="1d") == (1, ["星槎号"])
    assert page(until="2025-03-01")[0] + page(since="2025-03-02")[0] == len(ACCEPTED)
    assert page(accepted_until="2025-03") == (0, [])
    assert page(status="candidate", prefix="鲎")[0] == 5
    assert page(status="all", sort="accepted")[0] == len(ACCEPTED)
    assert "星槎号" in page(sort="trending")[1]
    assert page(sort="trending", as_of="2020-01-01") == (0, [])


def test_filters_are_written_as_on_the_command_line(site):
    def words(query):
        return [entry["word"] for entry in site.get(f"/api/words?{query}").json()["words"]]

    assert words("kind=place,term&sort=documents") == ["鹭汀岛", "潮汐经济"]
    assert len(words("kind=place,term&kind=name")) == len(words("since=36500d")) == 3
    assert words("since=7d") == words("since=2025-03-03T08:01") == []
    assert len(words("since=2025-03-03T08:00")) == len(words("since=1740960000")) == 2
    assert 'value="2025-03-03"' in site.get("/words?since=2025-03-03T08:00&kind=place,term").text


def test_an_unknown_parameter_is_answered_with_a_warning(site, caplog):
    for _ in range(2):
        answer = site.get("/api/words", params={"knid": "term", '"\r\n词': "1"})
    assert answer.json()["total"] == 3
    assert "ignored: knid, %22%0D%0A%E8%AF%8D; /api/words takes status" in answer.headers["warning"]
    assert caplog.text.count("knid") == 1
    assert "term" in site.head("/dict/ik.txt?term=false").headers["warning"]
    for path in ("/api/words?kind=term&limit=1", "/dict/ik.txt?key=1", "/api/words/星槎号"):
        assert "warning" not in site.get(path).headers


def test_decisions(site, lexicon):
    def decide(decision, word, **more):
        body = {"words": [word], "decision": decision, **more}
        return site.post("/api/decisions", json=body).json()[0]

    word = CANDIDATES[0]
    expected = {"word": word, "before": "candidate", "status": "rejected", "changed": True}
    assert decide("reject", word) == expected
    assert lexicon.show(word).entry.status == "rejected"
    assert decide("undo", word)["status"] == "candidate"
    assert decide("accept", "甲/乙?#%", kind="name")["before"] is None
    assert site.get("/api/words/甲%2F乙%3F%23%25").json()["kind"] == "name"


def test_extract_uses_the_lexicon_as_it_is_now_and_stores_nothing(site, lexicon):
    text = "𠮷\u200b先生说，蓝色粮仓靠的是潮汐经济。教师祁砚青也这么说。"

    def extract(**more):
        return site.post("/api/extract", json={"text": text, **more}).json()

    before = lexicon.stats().documents
    words = {word["word"]: word for word in extract()["words"]}
    assert text[slice(*words["潮汐经济"]["spans"][0])] == "潮汐经济"
    assert (words["潮汐经济"]["status"], words["祁砚青"]["status"]) == ("accepted", None)
    assert "蓝色粮仓" not in words
    lexicon.accept("蓝色粮仓", kind="term")
    found = extract(explain=True)
    assert "蓝色粮仓" in [word["word"] for word in found["words"]]
    assert "祁砚青" in [m["word"] for clause in found["explanation"] for m in clause["merges"]]
    assert lexicon.stats().documents == before
    assert site.post("/api/extract", json={"text": ""}).json()["words"] == []


def test_a_download_is_the_exported_file(site, redis_url, tmp_path):
    newwords("export", "--to", "csv", "--no-terms", "--out", tmp_path / "a", "--lexicon", redis_url)
    download = site.get("/api/export?to=csv&terms=false")
    assert download.content == (tmp_path / "a").read_bytes()
    assert download.headers["content-disposition"] == 'attachment; filename="newwords.csv"'
    assert site.get("/api/export?to=pkuseg&kind=place").text.split() == ["鹭汀岛", "鷺汀島"]


def test_a_bad_request_gets_a_sentence_that_names_the_cause(site):
    def post(path, body):
        return site.post(path, content=body, headers={"Content-Type": "application/json"})

    for response, status, cause in [
        (site.get("/api/words?status=good"), 422, "status"),
        (site.get("/api/words?kind=verb"), 422, "kind"),
        (site.get("/api/changes?cursor=7"), 422, "cursor"),
        (site.get("/api/words?since=March"), 422, "since"),
        (site.get("/api/words?limit=100000"), 422, "limit"),
        (site.get("/api/words?as_of=2025-03-01"), 422, "trending"),
        (site.get("/api/words/没有"), 404, "没有"),
        (site.get("/api/export"), 422, "to"),
        (post("/api/decisions", "{"), 422, "JSON"),
        (post("/api/decisions", '{"words": ["a b"], "decision": "accept"}'), 422, "white space"),
        (post("/api/decisions", '{"words": ["\\ud800"], "decision": "accept"}'), 422, "word"),
        (post("/api/decisions", '{"words": [], "decision": "undo", "kind": "term"}'), 422, "kind"),
        (post("/api/extract", '{"text": "\\ud800"}'), 422, "text"),
        (post("/api/extract", json.dumps({"text": "x" * 50_001})), 422, "50000"),
        (post("/api/extract", "x" * 1_000_001), 413, "larger"),
        (post("/api/extract", iter([b"{}"])), 411, "Content-Length"),
    ]:
        assert (response.status_code, cause in response.json()["detail"]) == (status, True), cause


def test_workers_lag_and_refusals(site, lexicon, redis_url):
    assert ("newwords_consumer_lag",) not in metrics(site)
    with connect(redis_url) as connection:
        Heartbeats(connection, "newwords:{default}:").beat(1234)
    stats = site.get("/api/stats").json()
    assert (len(stats["workers"]), stats["lag"]) == (1, 1234)
    assert stats["refusals"][0]["reason"] == MARKUP
    assert metrics(site).items() >= {
        (("newwords_up",), 1),
        (("newwords_documents_total",), 6),
        (("newwords_refused_total",), 1),
        (("newwords_words", "accepted"), 3),
        (("newwords_consumer_lag",), 1234),
    }
    assert "1,234 messages" in site.get("/").text


def test_an_outage_is_told_and_passes(serve, start_redis):
    server = start_redis()
    site = serve(server.url)
    assert site.get("/healthz").json() == {"status": "ok"}
    server.kill()
    assert [site.get(path).status_code for path in ("/healthz", "/api/words", "/")] == [503] * 3
    assert str(server.port) not in site.get("/healthz").text
    assert "The lexicon does not answer" in site.get("/").text
    assert metrics(site) == {("newwords_up",): 0}
    server.start()
    assert site.get("/healthz").status_code == 200
    assert "No documents yet" in site.get("/").text


def test_openapi_describes_the_api_and_nothing_else(site):
    paths = site.get("/openapi.json").json()["paths"]
    names = ["stats", "growth", "words", "words/{word}", "changes"]
    names += ["decisions", "extract", "export"]
    polled = ["/dict/ik.txt", "/emerging.atom", "/metrics", "/healthz"]
    assert list(paths) == [*(f"/api/{name}" for name in names), *polled]
    reference = site.get("/api").text
    assert all(path in reference for path in paths)
    assert site.get("/docs").status_code == 404
