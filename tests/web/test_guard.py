import re
import signal
import socket
import subprocess

import httpx
import pytest

from extractor import NewwordsError
from extractor.web import server
from extractor.web.sessions import SESSION_COOKIE, new_session
from extractor.web.settings import Secrets, WebSettings
from tests.web.harness import NEWWORDS, POLL_KEY, TOKEN, serving

REJECTION = {"words": ["星槎号"], "decision": "reject"}
PRIVATE = ["/", "/words", "/api", "/api/words", "/openapi.json", "/metrics", "/dict/ik.txt"]


def test_without_a_token_only_this_machines_names_are_served(site):
    def status(host):
        return site.get("/api/stats", headers={"Host": host}).status_code

    ours = ["localhost", "LOCALHOST:8400", "127.0.0.1:1", "[::1]:8400"]
    others = ["site.example", "localhost.site.example", "127.0.0.1.example", "a@localhost", ""]
    assert [status(host) for host in ours + others] == [200] * 4 + [403] * 5


def test_requests_from_other_sites_are_refused(site, lexicon):
    for headers in [
        {"Origin": "http://site.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Origin": "http://["},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"},
    ]:
        assert site.get("/dict/ik.txt", headers=headers).status_code == 403
        assert site.post("/api/decisions", json=REJECTION, headers=headers).status_code == 403
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert site.get("/", headers=link).status_code == 200
    assert site.post("/api/decisions", json=REJECTION, headers=link).status_code == 403
    assert lexicon.show("星槎号").entry.status == "accepted"
    own = {"Origin": str(site.base_url)}
    assert site.post("/api/decisions", json=REJECTION, headers=own).status_code == 200


def test_every_answer_has_the_protective_headers(site):
    for path in ("/", "/api/words", "/static/page.js", "/nowhere", "/words?sort=bad"):
        headers = site.get(path).headers
        assert "default-src 'none'" in headers["content-security-policy"]
        assert "unsafe" not in headers["content-security-policy"]
        assert headers["x-content-type-options"] == "nosniff"
        assert "access-control-allow-origin" not in headers


def test_what_each_credential_opens(guarded_site):
    def opened(**request):
        return [path for path in PRIVATE if guarded_site.get(path, **request).status_code != 401]

    def cookie(value):
        return {"Cookie": f"{SESSION_COOKIE}={value}"}

    assert opened() == []
    assert guarded_site.post("/api/decisions", json=REJECTION).status_code == 401
    assert guarded_site.get("/healthz").status_code == 200
    assert opened(headers={"Authorization": f"Bearer {TOKEN}", "Host": "words.example"}) == PRIVATE
    assert opened(headers=cookie(new_session(TOKEN))) == PRIVATE
    assert opened(params={"key": POLL_KEY}) == ["/metrics", "/dict/ik.txt"]
    assert opened(params={"key": TOKEN}) == opened(params={"key": "钥匙"}) == []
    assert opened(headers={"Authorization": f"Bearer {POLL_KEY}"}) == []
    for wrong in (new_session(TOKEN, expires=1), new_session(POLL_KEY), "9" + new_session(TOKEN)):
        assert opened(headers=cookie(wrong)) == []


def test_without_a_poll_key_no_key_opens_anything(serve, redis_url):
    assert serve(redis_url, Secrets(TOKEN)).get("/dict/ik.txt?key=").status_code == 401


def test_signing_in_leads_only_to_our_own_pages(guarded_site):
    for wanted, led_to in {
        "/words?kind=term": "/words?kind=term",
        "//site.example": "/",
        "/\\site.example": "/",
        "/\t/site.example": "/",
        "https://site.example": "/",
    }.items():
        answer = guarded_site.post("/login", params={"next": wanted}, data={"token": TOKEN})
        assert answer.headers["location"] == led_to
    assert "HttpOnly" in answer.headers["set-cookie"]
    assert TOKEN not in answer.headers["set-cookie"]


def test_a_cookie_that_was_signed_out_opens_no_server(guarded_site, serve, redis_url):
    def status(site, cookie):
        return site.get("/api/stats", headers={"Cookie": f"{SESSION_COOKIE}={cookie}"}).status_code

    kept, ended = (
        guarded_site.post("/login", data={"token": TOKEN}).cookies[SESSION_COOKIE] for _ in "12"
    )
    guarded_site.post("/logout")
    for site in (guarded_site, serve(redis_url, Secrets(TOKEN))):
        assert (status(site, kept), status(site, ended)) == (200, 401)


def test_signing_out_needs_no_redis(serve, start_redis, caplog):
    redis = start_redis()
    site = serve(redis.url, Secrets(TOKEN))
    cookie = site.post("/login", data={"token": TOKEN}).cookies[SESSION_COOKIE]
    redis.kill()
    assert site.get("/api/stats").status_code == 503
    site.post("/logout")
    site.cookies[SESSION_COOKIE] = cookie
    assert site.get("/api/stats").status_code == 401
    assert "only until this server restarts" in caplog.text


@pytest.mark.parametrize("path", ["/extract", "/api/extract"])
def test_a_client_that_hangs_up_within_its_request_leaves_no_traceback(path, redis_url, caplog):
    with serving(redis_url) as url:
        with socket.create_connection(("127.0.0.1", httpx.URL(url).port)) as client:
            head = "Host: localhost\r\nContent-Length: 99\r\nExpect: 100-continue"
            client.sendall(f"POST {path} HTTP/1.1\r\n{head}\r\n\r\n".encode())
            assert b"100 Continue" in client.recv(99)  # The route waits for the body.
        assert httpx.get(f"{url}/healthz", trust_env=False).status_code == 200
    assert [record for record in caplog.records if record.exc_info] == []


def test_an_address_beyond_loopback_needs_a_token(monkeypatch):
    asked = []

    def without_listening(address, family):
        asked.append(address)
        return socket.socket(family)

    monkeypatch.setattr(socket, "create_server", without_listening)
    everywhere = WebSettings("0.0.0.0", 8400)
    with pytest.raises(NewwordsError, match="needs a token: set NEWWORDS_WEB_TOKEN"):
        server.listen(everywhere, Secrets(poll_key=POLL_KEY))
    server.listen(everywhere, Secrets(TOKEN)).close()
    assert asked == [("0.0.0.0", 8400)]


def test_a_taken_port_is_named():
    with server.listen(WebSettings("localhost", 0), Secrets()) as first:
        port = first.getsockname()[1]
        with pytest.raises(NewwordsError, match=f"port {port}: Address already in use; --host"):
            server.listen(WebSettings("localhost", port), Secrets())


@pytest.mark.parametrize(
    ("token", "key", "cause"), [("hunter2", "", "16 or more"), (TOKEN, TOKEN, "must differ")]
)
def test_a_weak_secret_is_refused_without_being_shown(monkeypatch, token, key, cause):
    monkeypatch.setenv("NEWWORDS_WEB_TOKEN", token)
    monkeypatch.setenv("NEWWORDS_WEB_POLL_KEY", key)
    with pytest.raises(NewwordsError, match=cause) as refusal:
        Secrets.from_environment()
    assert token not in str(refusal.value)


def test_the_command_serves_on_loopback_logs_no_secret_and_stops_cleanly(monkeypatch, tmp_path):
    monkeypatch.setenv("NEWWORDS_WEB_TOKEN", TOKEN)
    monkeypatch.setenv("NEWWORDS_WEB_POLL_KEY", POLL_KEY)
    # The model is needed by the paste box alone.
    flags = ["--port", "0", "--lexicon", tmp_path / "lexicon", "--model", tmp_path / "no-model"]
    with subprocess.Popen(
        [*NEWWORDS, "serve", *flags], stderr=subprocess.PIPE, text=True
    ) as served:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+", served.stderr.readline())[0]
            with httpx.Client(base_url=url, trust_env=False, timeout=120) as site:
                assert site.get("/dict/ik.txt", params={"key": POLL_KEY}).status_code == 200
                site.headers["Authorization"] = f"Bearer {TOKEN}"
                assert "no-model" in site.post("/api/extract", json={"text": "好"}).text
        finally:
            served.send_signal(signal.SIGTERM)
        assert served.stderr.read() == ""
    assert served.returncode == 0


def test_a_poll_key_without_a_token_is_warned_of(monkeypatch, caplog):
    monkeypatch.setenv("NEWWORDS_WEB_POLL_KEY", POLL_KEY)
    Secrets.from_environment()
    assert "guards nothing without NEWWORDS_WEB_TOKEN" in caplog.text
