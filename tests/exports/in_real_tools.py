"""Loads the exports into tools that are too large for `make test`: `make test-exports`."""

import csv
import subprocess
from pathlib import Path

HERE = Path(__file__).parent
HANLP = "com.hankcs:hanlp:portable-1.8.6"
PINYIN = {
    "云渡票": "yundupiao",
    "祁砚青": "qiyanqing",
    "鹭汀岛": "lutingdao",
    "海风研究社": "haifengyanjiushe",
    "星槎号": "xingchahao",
    "潮汐经济": "chaoxijingji",
}


def run(*command):
    result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.splitlines()


def test_pkuseg(export, lexicon, sentences, tmp_path):
    from spacy_pkuseg import Preprocesser

    sentences |= {"米娅·索恩": "船长米娅·索恩说", "𠮷汀湾": "船停在𠮷汀湾里"}
    lexicon.accept(sentences)
    export("pkuseg", "--out", tmp_path / "words.txt")
    before, after = Preprocesser(None), Preprocesser(str(tmp_path / "words.txt"))
    for word, text in sentences.items():
        assert word not in before.solve(text)[0]
        assert word in after.solve(text)[0]


def test_hanlp(export, lexicon, sentences, tmp_path):
    run(
        "mvn", "-B", "-q", "dependency:copy", f"-Dartifact={HANLP}", f"-DoutputDirectory={tmp_path}"
    )
    (text := tmp_path / "text").write_text("\n".join(sentences.values()), "utf-8")
    export("hanlp", "--out", tmp_path / "words.txt")

    def whole(*dictionary):
        jar = next(tmp_path.glob("*.jar"))
        lines = run("java", "-cp", jar, HERE / "SegmentLines.java", text, *dictionary)
        terms = dict(term.split("/") for line in lines for term in line.split())
        return {word: terms[word] for word in sentences if word in terms}

    assert whole() == {"祁砚青": "nr"}  # HanLP has a model of personal names.
    tags = ["n", "nr", "ns", "nt", "nz", "nz"]
    assert whole(tmp_path / "words.txt") == dict(zip(sentences, tags, strict=True))
    # HanLP keeps a compiled copy beside the file, which hides a new export.
    lexicon.reject("星槎号")
    assert "words.txt.bin" in export("hanlp", "--out", tmp_path / "words.txt").stderr
    (tmp_path / "words.txt.bin").unlink()
    assert set(sentences) - set(whole(tmp_path / "words.txt")) == {"星槎号"}


def test_rime(export, tmp_path):
    run("cc", HERE / "type_in_rime.c", "-lrime", "-o", typist := tmp_path / "type")
    (user := tmp_path / "user").mkdir()
    (user / "default.custom.yaml").write_text("patch: {schema_list: [{schema: luna_pinyin_simp}]}")

    def first_candidates():
        return run(typist, "/usr/share/rime-data", user, *PINYIN.values(), "zhongguo")

    *before, ordinary = first_candidates()
    assert ordinary == "中国"
    assert {"云渡票", "祁砚青", "鹭汀岛", "星槎号"}.isdisjoint(before)
    export("rime", "--out", user / "newwords.dict.yaml")
    (user / "luna_pinyin_simp.custom.yaml").write_text("patch: {translator/dictionary: newwords}")
    assert first_candidates() == [*PINYIN, "中国"]


def test_a_spreadsheet_computes_nothing(export, lexicon, tmp_path):
    def first_column(path):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        utf8 = "Text - txt - csv (StarCalc):44,34,76"
        convert = [f"--infilter={utf8}", "--convert-to", f"csv:{utf8}", "--outdir", saved]
        run("soffice", profile, "--headless", *convert, path)
        with (saved / path.name).open(encoding="utf-8-sig") as file:
            return [row[0] for row in csv.reader(file)]

    saved = tmp_path / "saved"
    lexicon.accept("=6*7")
    export("csv", "--out", ours := tmp_path / "ours.csv")
    (naive := tmp_path / "naive.csv").write_bytes(ours.read_bytes().replace(b"'", b""))
    assert "42" in first_column(naive)
    assert {"'=6*7", "祁砚青"} <= set(first_column(ours))
