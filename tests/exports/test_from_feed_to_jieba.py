"""The three commands of docs/exports.md, as a user types them."""

import json
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from xml.sax.saxutils import escape

SAMPLE = Path(__file__).parents[2] / "examples" / "feed.jsonl"


def python(*arguments, **options):
    command = [sys.executable, "-X", "utf8", "-m", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8", **options)


def test_a_feed_improves_jieba(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))  # jieba keeps a cache there.
    news = [json.loads(line) for line in SAMPLE.read_text("utf-8").splitlines()]
    items = "".join(f"<item><description>{escape(n['text'])}</description></item>" for n in news)
    (tmp_path / "feed.xml").write_text(f"<rss><channel>{items}</channel></rss>", "utf-8")
    files = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), files) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        python("extractor", "follow", f"http://127.0.0.1:{server.server_port}/feed.xml", "--once")
        server.shutdown()
    python("extractor", "export", "--to", "jieba", "--out", tmp_path / "words.txt")
    cut = python("jieba", "-q", "-u", tmp_path / "words.txt", input="祁砚青乘星槎号出海")
    # By itself jieba gives 祁砚 / 青乘 / 星槎 / 号.
    assert cut.stdout.strip() == "祁砚青 / 乘 / 星槎号 / 出海"
