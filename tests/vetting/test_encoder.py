"""The encoder, its files and its head. The sentences are invented."""

import os
import shutil
import subprocess
import sys
import threading
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from safetensors.numpy import load_file, save_file

from extractor import NewwordsError
from extractor.vetting.checkpoint import ENCODER, FILES
from extractor.vetting.contexts import Context, varied
from extractor.vetting.encoder import Encoder
from extractor.vetting.head import READ_KINDS, log_softmax
from extractor.vetting.reader import Reader
from extractor.vetting.word_pieces import word_pieces
from tests.vetting.tiny import make_encoder, plainly, teach

TAUGHT = {
    Context("今年沿海各县试种的", "潮生稻", "已经抽穗了"): "word",
    Context("", "穆清晏", "说"): "person",
    Context("他说", "的时候就", ""): "junk",
    Context("", "岚溪镇", "的"): "place",
}
CONTEXTS = list(TAUGHT)
CHARACTERS = "".join(map("".join, TAUGHT))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = make_encoder(tmp_path_factory.mktemp("encoder"), CHARACTERS)
    teach(made, TAUGHT)
    return made


def test_vectors_are_those_of_a_plain_bert(folder):
    encoder = Encoder(folder)
    for context, row in zip(CONTEXTS, encoder.vectors(CONTEXTS), strict=True):
        ids, at = encoder.tokens(context)
        layer = plainly(folder, ids)[0][2]
        wanted = [*layer[[at.start - 1, at.start, at.stop - 1, at.stop]], layer[at].mean(axis=0)]
        assert np.abs(row - np.concatenate(wanted)).max() < 0.1


def test_surprise_is_that_of_the_least_expected_token(folder):
    def surprise(context, *maskings):
        ids, costs = encoder.tokens(context).ids, []
        for places in maskings:
            masked = [4 if at in places else token for at, token in enumerate(ids)]
            costs += [-plainly(folder, masked)[1][at, ids[at]] for at in places]
        return max(costs)

    encoder = Encoder(folder)
    short, long = Context("他说", "潮生稻", "的"), Context("", "岚溪镇的稻", "了")
    wanted = [surprise(short, [3, 5], [4]), surprise(long, [1, 4], [2, 5], [3])]
    assert encoder.surprises([short, long]) == pytest.approx(wanted, abs=0.3)


def test_a_result_depends_neither_on_its_batch_nor_on_the_threads(folder):
    together = Encoder(folder, jobs=2).vectors(CONTEXTS * 40)
    alone = np.concatenate([Encoder(folder).vectors([each]) for each in CONTEXTS])
    assert np.allclose(together, np.tile(alone, (40, 1)), atol=1e-5)


def test_the_head_learns_what_it_is_taught(folder):
    readings = Reader(folder).read([[each] for each in CONTEXTS])
    read = [[*READ_KINDS, "junk"][number] for number in readings.argmax(axis=1)]
    assert read == list(TAUGHT.values())


def test_further_contexts_are_read_only_where_the_first_leaves_doubt(folder, monkeypatch):
    reader, strings = Reader(folder), [CONTEXTS[:3], CONTEXTS[3:]]
    alone = reader.read([[each] for each in CONTEXTS])
    assert np.allclose(reader.read(strings), alone[[0, 3]], atol=1e-4)
    monkeypatch.setattr("extractor.vetting.reader._SURE", 2)
    means = log_softmax(np.array([alone[:3].mean(axis=0), alone[3]]))
    assert np.allclose(reader.read(strings), means, atol=1e-4)


def test_any_string_can_be_read(folder):
    odd, reader = ["\ud800", " ", "😀", "ab" * 50, "稻" * 100, "\x00"], Reader(folder)
    contexts = [Context.of(f"的{each}了", 1, 1 + len(each)) for each in odd]
    assert np.isfinite(reader.read([[each] for each in contexts])).all()
    assert np.isfinite(reader.encoder.surprises(contexts)).all()


def test_a_context_is_folded_and_stays_in_its_line():
    assert Context.of("標題\n這“ＡＩ伴讀”很好\n下文", 5, 9) == ("这「", "ai伴读", "」很好")


def test_contexts_with_other_neighbours_come_first():
    same, alike = Context("试种", "稻", "的"), Context("又种", "稻", "的")
    others = [Context("", "稻", "了"), Context("说", "稻", "")]
    assert varied([same, same, alike, *others]) == [same, *others]
    assert varied([same, same, alike]) == [same, alike]


def test_latin_words_are_cut_into_the_longest_pieces():
    ids = {"[UNK]": 0, "chat": 1, "cha": 2, "##g": 3, "##gp": 4, "##t": 5, "用": 6, "-": 7}
    assert word_pieces("用chatgpt-chatx 用", ids) == [6, 1, 4, 5, 7, 0, 6]


def test_other_weights_are_refused_and_other_names_for_them_are_not(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    tensors = load_file(copy / "model.safetensors")
    renamed = {k.replace("gamma", "weight").replace("beta", "bias"): v for k, v in tensors.items()}
    save_file(renamed, copy / "model.safetensors")
    Reader(copy)
    make_encoder(copy, CHARACTERS, seed=1)
    with pytest.raises(NewwordsError, match=r"not those of the encoder that .*head\.npz is for"):
        Reader(copy)
    (copy / "head.npz").unlink()
    with pytest.raises(NewwordsError, match=f"not those of {ENCODER}"):
        Reader(copy)


@pytest.mark.parametrize("name", [*FILES, "head.npz"])
@pytest.mark.parametrize("content", [b"", b"\xff\xfe[1", b"[]"])
def test_a_damaged_file_is_named(folder, tmp_path, name, content):
    copy = shutil.copytree(folder, tmp_path / "copy")
    (copy / name).write_bytes(content)
    with pytest.raises(NewwordsError, match=str(copy / name)):
        Reader(copy)


def test_a_missing_file_or_extra_is_named(folder, tmp_path, monkeypatch):
    with pytest.raises(NewwordsError, match=r"it lacks config\.json, vocab\.txt"):
        Reader(tmp_path)
    monkeypatch.setitem(sys.modules, "extractor.vetting.encoder", None)
    with pytest.raises(NewwordsError, match="the extra `vet`"):
        Reader(folder)


def test_the_encoder_comes_once_from_a_mirror(folder, tmp_path):
    class Mirror(BaseHTTPRequestHandler):
        def do_HEAD(self):
            path = folder / self.path.removeprefix(f"/{ENCODER}/resolve/main/")
            content = path.read_bytes() if path.name in FILES else b""
            self.send_response(200 if content else 404)
            self.send_header("X-Repo-Commit", "0" * 40)
            self.send_header("ETag", sha256(content).hexdigest())
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            return content

        def do_GET(self):
            self.wfile.write(self.do_HEAD())

        def log_message(self, *_):
            pass

    def fetch(cache):
        # The hub's client reads its variables when it is imported.
        program = "import extractor.vetting.checkpoint as c; print(c.fetch_encoder(), end='')"
        variables = {"HF_ENDPOINT": url, "HF_HOME": str(tmp_path / cache), "NO_PROXY": "127.0.0.1"}
        env = {k: v for k, v in os.environ.items() if not k.startswith("HF_")} | variables
        command = [sys.executable, "-c", program]
        return subprocess.run(command, env=env, capture_output=True, text=True)

    with HTTPServer(("127.0.0.1", 0), Mirror) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever).start()
        first = fetch("cache")
        server.shutdown()
    assert f"downloading the encoder {ENCODER} (400 MB, Apache 2.0) from {url}" in first.stderr
    assert Encoder(tmp_path / first.stdout).fingerprint == Encoder(folder).fingerprint
    again = fetch("cache")
    assert (again.stdout, again.stderr) == (first.stdout, "")
    assert "set HF_ENDPOINT to a mirror" in fetch("empty").stderr.splitlines()[-1]
