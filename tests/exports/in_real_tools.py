"""Loads the exports into tools that are too large for `make test`: `make test-exports`."""

import csv
import os
import re
import subprocess
import sys
from pathlib import Path

from extractor import Extractor

HERE = Path(__file__).parent
HANLP = "com.hankcs:hanlp:portable-1.8.6"
IK = "com.github.magese:ik-analyzer:8.5.0"


def run(*command):
    result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.splitlines()


def fetch_jar(artifact, folder):
    run(
        "mvn",
        "-B",
        "-q",
        "dependency:copy",
        f"-Dartifact={artifact}",
        f"-DoutputDirectory={folder}",
    )
    return next(folder.glob("*.jar"))


def test_ik(export, lexicon, sentences, tmp_path):
    jar = fetch_jar(IK, tmp_path)
    sentences |= {"AI云渡镜": "他戴着AI云渡镜上船", "ｅ渡轮": "首艘ｅ渡轮下水"}
    unmatched = {
        "米娅·索恩": "船长米娅·索恩说",
        "鹭汀-A线": "乘鹭汀-A线出海",
        "𠮷汀湾": "船停在𠮷汀湾里",
    }
    lexicon.accept(everything := sentences | unmatched)
    (text := tmp_path / "text").write_text("\n".join(everything.values()), "utf-8")

    def whole():
        """IK's settings name ext.dic, which it takes from the first folder of the class path."""
        lines = run("java", "-cp", f"{tmp_path}{os.pathsep}{jar}", HERE / "CutWithIk.java", text)
        return {word for word in everything for line in lines if word in line.split()}

    assert whole() == set()
    assert "cannot match 3 word" in export("ik", "--out", tmp_path / "ext.dic").stderr
    assert whole() == set(sentences)
    # This edition lowers a dictionary's capitals too, but not the text's full-width ones.
    (tmp_path / "ext.dic").write_text("AI云渡镜", "utf-8")
    assert whole() == {"AI云渡镜"}
    lexicon.accept(everything := {"ＶＲ渡轮": "首艘ＶＲ渡轮下水"})
    text.write_text(everything["ＶＲ渡轮"], "utf-8")
    export("ik", "--out", tmp_path / "ext.dic")
    assert whole() == set()


def test_the_manuals_recipe_for_spark(lexicon, sentences, tmp_path, monkeypatch):
    from pyspark.sql import SparkSession

    manual = (HERE.parents[1] / "docs" / "commands.md").read_text("utf-8")
    (recipe,) = (code for code in re.findall("```python(.*?)```", manual, re.S) if "rdd" in code)
    monkeypatch.setenv("PYSPARK_PYTHON", sys.executable)
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    texts = [*sentences.values(), "记者褚砚舟报道", None] * 2
    (known := tmp_path / "known.txt").write_text("褚砚舟", "utf-8")
    extractor = Extractor(lexicon=lexicon, add_dictionary=known)
    expected = [word.word for words in extractor.extract_all(texts) for word in words]
    known.unlink()
    with (
        SparkSession.builder.master("local[2]")
        .config("spark.ui.enabled", False)
        .getOrCreate() as spark
    ):
        names = {"extractor": extractor, "frame": spark.createDataFrame(zip(texts), "text string")}
        exec(recipe, names)
    assert names["counts"] == {word: expected.count(word) for word in expected}
    assert "祁砚青" in expected and "褚砚舟" not in expected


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
    jar = fetch_jar(HANLP, tmp_path)
    (text := tmp_path / "text").write_text("\n".join(sentences.values()), "utf-8")
    export("hanlp", "--out", tmp_path / "words.txt")

    def whole(*dictionary):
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
