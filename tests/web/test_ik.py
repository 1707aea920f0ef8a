import redis

from extractor import Lexicon
from extractor.config import Settings
from extractor.lexicon.storage.backup import backup, restore
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.layout import Keys
from extractor.lexicon.storage.loader import Loader
from tests.stream.harness import SAMPLE_FEED
from tests.web.harness import CANDIDATES, POLL_KEY, newwords


class Poller:
    """Asks as IK's remote_ext_dict does: HEAD with the validators, and GET if they changed."""

    def __init__(self, site, url="/dict/ik.txt"):
        self.site, self.url = site, url
        self.validators, self.words = {}, set()

    def poll(self):
        """Whether it reloaded."""
        head = self.site.head(self.url, headers=self.validators)
        if head.status_code != 200:
            return False
        offered = {
            "If-None-Match": head.headers["etag"],
            "If-Modified-Since": head.headers["last-modified"],
        }
        if offered == self.validators:
            return False
        answer = self.site.get(self.url)
        self.words = set(answer.text.split()) if answer.status_code == 200 else set()
        self.validators = offered
        return True


def test_the_answer_has_the_form_that_ik_needs(site):
    answer, head = site.get("/dict/ik.txt"), site.head("/dict/ik.txt")
    assert answer.content == "星槎号\n潮汐经济\n鷺汀島\n鹭汀岛\n".encode()
    for headers in (answer.headers, head.headers):
        assert headers["content-type"] == "text/plain; charset=utf-8"
        assert headers["content-length"] == str(len(answer.content))
    assert "潮汐经济" not in site.get("/dict/ik.txt?terms=false").text


def test_ik_reloads_when_the_list_changes_and_only_then(site, serve, lexicon, redis_url):
    ik = Poller(site)
    assert ik.poll()
    assert not ik.poll()
    lexicon.reject(CANDIDATES[0])
    lexicon.accept("星槎号", kind="word")
    lexicon.accept("碱稻")
    lexicon.undo("碱稻")
    assert not ik.poll()
    assert site.head(ik.url).headers["last-modified"] == ik.validators["If-Modified-Since"]
    ik.site = serve(redis_url)
    assert not ik.poll()
    lexicon.accept("碱稻")
    assert ik.poll()
    assert "碱稻" in ik.words
    lexicon.reject("碱稻")
    assert ik.poll()
    assert "碱稻" not in ik.words


def test_the_date_alone_tells_two_changes_within_a_second(site, lexicon):
    for word in ("碱稻", "云渡票"):
        since = {"If-Modified-Since": site.head("/dict/ik.txt").headers["last-modified"]}
        assert site.get("/dict/ik.txt", headers=since).status_code == 304
        lexicon.accept(word)
        assert word in site.get("/dict/ik.txt", headers=since).text
    assert site.get("/dict/ik.txt", headers={"If-Modified-Since": "soon"}).status_code == 200


def test_an_outage_never_empties_the_list(serve, start_redis):
    server = start_redis()
    with Lexicon.open(server.url) as lexicon:
        lexicon.accept("碱稻")
    site, never_asked = serve(server.url), serve(server.url)
    assert site.head("/dict/ik.txt").status_code == 200
    server.kill()
    assert site.get("/dict/ik.txt").text == "碱稻\n"
    assert never_asked.head("/dict/ik.txt").status_code == 503
    server.start()
    with redis.Redis.from_url(server.url) as client:
        client.flushall()
    assert site.get("/dict/ik.txt").text == "碱稻\n"
    with Lexicon.open(server.url) as lexicon:
        lexicon.reject("碱稻")
    assert site.get("/dict/ik.txt").text == ""


def test_a_lexicon_that_replaces_a_lost_one_leaves_the_list(
    site, lexicon, redis_url, tmp_path, caplog
):
    ik, keys = Poller(site), Keys.of(Settings())
    with connect(redis_url) as connection:
        backup(connection, keys, tmp_path / "backup.gz")
        lexicon.accept("碱稻")
        assert ik.poll()
        words = ik.words
        connection.client.flushall()
        newwords("ingest", SAMPLE_FEED, "--lexicon", redis_url, check=True)
        assert lexicon.count() > 0
        assert not ik.poll() and not ik.poll()
        assert caplog.text.count("Redis has lost the lexicon") == 1
        assert "IK still gets" in site.get("/").text
        assert "newwords_ik_list_held 1" in site.get("/metrics").text

        lexicon.accept("云渡票")
        lexicon.reject("潮汐经济")
        assert ik.poll()
        assert ik.words == words - {"潮汐经济"} | {"云渡票"}

        restore(connection, keys, tmp_path / "backup.gz", replace=True)
    assert ik.poll()
    assert ik.words == words - {"碱稻"}
    assert "IK still gets" not in site.get("/").text


def test_a_cut_change_feed_is_no_new_lexicon(site, lexicon, redis_url):
    ik = Poller(site)
    assert ik.poll()
    lexicon.reject(["星槎号", "鹭汀岛", "潮汐经济"])
    with redis.Redis.from_url(redis_url) as client:
        client.xtrim(Keys.of(Settings()).changes, 1, approximate=False)
    assert ik.poll()
    assert not site.get("/api/stats").json()["ik_list_held"]


def test_with_a_token_ik_uses_the_key_in_its_url(guarded_site):
    assert not Poller(guarded_site).poll()
    ik = Poller(guarded_site, f"/dict/ik.txt?key={POLL_KEY}")
    assert ik.poll()
    assert "星槎号" in ik.words


def test_an_unfinished_restore_is_503_and_ik_keeps_its_last_list(serve, lexicon, redis_url):
    site, never_asked = serve(redis_url), serve(redis_url)
    words = site.get("/dict/ik.txt").text
    with connect(redis_url) as connection:
        Loader(connection.client, Keys.of(Settings()), None, 0).discard_lexicon()
    assert site.get("/dict/ik.txt").text == words
    paths = ("/dict/ik.txt", "/healthz", "/emerging.atom", "/", "/api/words", "/api/stats")
    for path in (*paths, "/api/export?to=ik"):
        assert never_asked.get(path).status_code == 503, path
    assert never_asked.post("/api/extract", json={"text": "碱稻"}).status_code == 503
    assert "newwords_up 0" in site.get("/metrics").text
