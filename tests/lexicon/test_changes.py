"""`changes`, and the manual's recipes for a webhook and for a mirror. The words are invented."""

import json
import os
import random
import re
import shutil
import subprocess
import sys
import threading
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
import redis
from typer.testing import CliRunner

from extractor import Lexicon, NewwordsError
from extractor.cli import app
from extractor.lexicon.queries import list_changes
from tests.fixtures.make_lexicon import FIXTURES

DOCS = Path(__file__).parents[2] / "docs"
FEED = "newwords:{default}:changes"


def recipe(page, containing):
    blocks = re.findall(r"^```\w+\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.S | re.M)
    (found,) = (block for block in blocks if containing in block)
    return found


def newwords(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result


def parsed(lines):
    return [json.loads(line) for line in lines.splitlines()]


def events(found):
    return [f"{row.word} {row.event}" for row in found.changes]


def apply(copy, rows):
    """As the manual tells a reader to."""
    for row in rows:
        if row["event"] == "reset":
            copy.clear()
        elif row["status"] == "accepted":
            copy[row["word"]] = row["kind"]
        else:
            copy.pop(row["word"], None)
    return copy


@pytest.fixture
def lexicon(lexicon):
    lexicon.accept(["云渡票", "潮生稻"], kind="word")
    lexicon.accept(["祁砚青", "鹭汀岛", "星槎号", "潮汐经济"], kind="name")
    return lexicon


@pytest.fixture
def exported(redis_url):
    def run():
        rows = parsed(newwords("export", "--to", "jsonl", "--lexicon", redis_url).stdout)
        return {row["word"]: row["kind"] for row in rows}

    return run


@pytest.fixture
def follow(redis_url, tmp_path):
    def run(*flags):
        cursor = "--cursor", tmp_path / "cursor"
        result = newwords("changes", *cursor, "--format", "jsonl", "--lexicon", redis_url, *flags)
        return parsed(result.stdout), result.stderr

    return run


def test_a_cursor_starts_with_the_whole_list_and_then_gives_what_is_new(lexicon, follow, exported):
    lexicon.reject("准点率")
    rows, _ = follow()
    assert {row["word"]: row["kind"] for row in rows} == exported()
    assert follow() == ([], "")
    lexicon.accept("鷺汀灣", kind="place")
    lexicon.undo("云渡票")
    lexicon.reject("星槎号")
    assert [tuple(row.values())[:5] for row in follow()[0]] == [
        ("鷺汀灣", "accepted", "accepted", "place", "person"),
        ("云渡票", "withdrawn", "candidate", "word", "evidence"),
        ("星槎号", "rejected", "rejected", "name", "person"),
    ]


def test_what_cancels_out_is_listed_only_if_asked_for(lexicon):
    cursor = lexicon.changes().cursor
    for step in (lexicon.accept, lexicon.undo):
        step("汀渡")
    for step in (lexicon.accept, lexicon.reject):
        step("汀湾")
    for step in (lexicon.reject, lexicon.undo):
        step("汀口")
    for step in (lexicon.reject, lexicon.accept):
        step("云渡票")
    lexicon.reject("星槎号")
    lexicon.accept("星槎号", kind="word")
    assert events(lexicon.changes(cursor=cursor)) == ["星槎号 updated"]
    assert len(lexicon.changes(cursor=cursor, net=False).changes) == 10


def test_since_goes_by_the_clock_and_tells_of_a_short_feed(lexicon, redis_url, follow):
    now = datetime.now().astimezone()
    assert lexicon.changes(since=now + timedelta(hours=1)).changes == []
    assert len(lexicon.changes(since=datetime(1900, 1, 1)).changes) == 6
    with redis.Redis.from_url(redis_url) as client:
        client.xtrim(FEED, 2, approximate=False)
    rows, notes = follow("--since", "2h")
    assert [row["word"] for row in rows] == ["星槎号", "潮汐经济"]
    assert "earlier changes are missing" in notes
    assert follow("--since", "2h") == ([], "")
    assert lexicon.changes(since=now + timedelta(hours=1)).warning is None


@pytest.mark.parametrize("fault", ["reaches back", "restored"])
def test_a_reader_is_brought_back_in_step(fault, lexicon, follow, exported, redis_url, tmp_path):
    copy = apply({}, follow()[0])
    newwords("backup", tmp_path / "backup", "--lexicon", redis_url)
    lexicon.accept("汀渡")
    apply(copy, follow()[0])
    lexicon.reject(["云渡票", "星槎号"])
    if fault == "restored":
        newwords("restore", tmp_path / "backup", "--replace", "--lexicon", redis_url)
    else:
        with redis.Redis.from_url(redis_url) as client:
            client.xtrim(FEED, 1, approximate=False)
    rows, notes = follow()
    assert fault in notes and rows[0]["event"] == "reset"
    assert apply(copy, rows) == exported()
    assert follow() == ([], "")


def test_an_empty_lexicon_is_followed_and_a_lost_one_empties_no_copy(redis_url):
    with Lexicon.open(redis_url) as lexicon, redis.Redis.from_url(redis_url) as client:
        cursor = lexicon.changes(cursor="start").cursor
        lexicon.accept("汀渡")
        found = lexicon.changes(cursor=cursor)
        assert events(found) == ["汀渡 accepted"]
        client.flushall()
        with pytest.raises(NewwordsError, match="is not there"):
            lexicon.changes(cursor=found.cursor)
        lexicon.accept("汀湾")
        assert events(lexicon.changes(cursor=found.cursor)) == ["None reset", "汀湾 accepted"]


def test_the_whole_list_is_as_of_its_cursor(lexicon, follow, exported, monkeypatch):
    def read_and_decide(*arguments):
        monkeypatch.setattr(list_changes, "read_entries", read_entries)
        lexicon.accept("汀渡")
        yield from read_entries(*arguments)
        lexicon.reject("云渡票")

    read_entries = list_changes.read_entries
    monkeypatch.setattr(list_changes, "read_entries", read_and_decide)
    copy = apply({}, follow()[0])
    assert copy == exported()
    lexicon.undo("汀渡")
    assert apply(copy, follow()[0]) == exported()


def test_every_copy_has_the_exports_spellings(lexicon, exported, redis_url, writer, newsroom):
    """Decisions and documents in either script, at random. Each reader looks now and then."""
    exec(recipe("redis.md", "def mirror"), manual := {})
    client = redis.Redis.from_url(redis_url, decode_responses=True)
    mirror, chance, respellings = manual["mirror"](client), random.Random(0), 0
    readers = {net: ({}, "start") for net in (True, False)}
    spellings = ["鷺汀灣", "鹭汀湾", "乾汀圈", "干汀圈", "AI雲渡鏡", "ai云渡镜"]
    for step in range(120):
        word = chance.choice(spellings)
        if chance.random() < 0.4:
            writer.add(newsroom.stories(f"[{word} place]", 2, times=1 + step // 10))
        elif chance.random() < 0.4:
            lexicon.accept(word, kind=chance.choice(["word", "name"]))
        else:
            chance.choice([lexicon.reject, lexicon.undo])(word)
        if step == 60:
            client.xtrim(FEED, 1, approximate=False)
        if chance.random() < 0.3:
            wanted = {entry.word: entry.kind for entry in lexicon.scan()}
            assert next(mirror) == wanted.keys()
            for net, (copy, cursor) in readers.items():
                found = lexicon.changes(cursor=cursor, net=net)
                readers[net] = apply(copy, map(vars, found.changes)), found.cursor
                assert copy == wanted
                respellings += sum(bool(row.word and not row.status) for row in found.changes)
    assert respellings and next(mirror) == exported().keys()
    client.close()


def test_events_of_an_earlier_format_are_spelled_too(tmp_path):
    place = shutil.copytree(FIXTURES / "format-3" / "lexicon", tmp_path / "lexicon")
    with Lexicon.open(place) as lexicon:
        found = lexicon.changes()
        copy = apply({}, map(vars, found.changes))
        assert copy == {entry.word: entry.kind for entry in lexicon.scan()}
        lexicon.reject(next(iter(copy)))
        apply(copy, map(vars, lexicon.changes(cursor=found.cursor).changes))
        assert copy == {entry.word: entry.kind for entry in lexicon.scan()}


def test_a_file_that_is_no_cursor_is_kept(lexicon, follow, tmp_path):
    (path := tmp_path / "cursor").write_text("云渡票\n", "utf-8")
    with pytest.raises(NewwordsError, match="cursor: '云渡票' is no cursor"):
        follow()
    assert path.read_text("utf-8") == "云渡票\n"


def test_the_cursor_stays_if_the_output_fails(lexicon, follow, redis_url, tmp_path):
    with pytest.raises(NewwordsError, match="cannot write"):
        follow("--out", tmp_path / "missing" / "out.jsonl")
    command = [sys.executable, "-m", "extractor", "changes", "--format", "jsonl"]
    command += ["--lexicon", redis_url, "--cursor", tmp_path / "cursor"]
    unread, pipe = os.pipe()
    os.close(unread)
    result = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE, text=True)
    os.close(pipe)
    assert result.returncode == 1 and result.stderr.endswith("stays where it was\n")
    assert len(follow()[0]) == 6


def test_the_cron_recipe_posts_until_the_webhook_takes_it(lexicon, exported, redis_url, tmp_path):
    class Webhook(BaseHTTPRequestHandler):
        def do_POST(self):
            posts.append(parsed(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(answers.pop(0))
            self.send_header("Location", "/moved")
            self.end_headers()

    def cron():
        environment = {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PYTHONPATH": str(DOCS.parent),
            "NEWWORDS_LEXICON": redis_url,
            "WEBHOOK": f"http://127.0.0.1:{server.server_port}/",
        }
        script = recipe("exports.md", "$WEBHOOK")
        return subprocess.run(["sh", "-c", script], cwd=tmp_path, env=environment).returncode

    posts, answers = [], [500, 302, 200, 200]
    with HTTPServer(("127.0.0.1", 0), Webhook) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            assert cron() and cron()
            lexicon.reject("云渡票")
            assert cron() == cron() == 0
        finally:
            server.shutdown()
    assert posts[0] == posts[1] == posts[2] and [len(post) for post in posts[2:]] == [6, 1]
    assert apply({}, posts[2] + posts[3]) == exported()
