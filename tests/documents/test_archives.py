"""ZIP archives, bzip2, Word files and EPUB books."""

import bz2
import gzip
import io
import zipfile

import pytest

from extractor.documents import read_documents
from tests.documents.test_tables import workbook

FIRST, SECOND = "夜校开学了。", "木工课最热门。"


def archive(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as target:
        for name, content in members.items():
            target.writestr(name, content)
    return file.getvalue()


def word_file(body, others=(), **parts):
    members = {
        f"word/{name}.xml": f'<w:root xmlns:w="urn:w" xmlns:mc="urn:mc">{content}</w:root>'
        for name, content in {"document": body, **parts}.items()
    }
    return archive({"[Content_Types].xml": "<Types/>", **members, **dict(others)})


def paragraph(*runs):
    return (
        "<w:p>" + "".join(r if "<" in r else f"<w:r><w:t>{r}</w:t></w:r>" for r in runs) + "</w:p>"
    )


def book(chapters, **more):
    items = "".join(f'<item id="c{n}" href="{9 - n}%20a.xhtml"/>' for n in range(len(chapters)))
    order = "".join(f'<itemref idref="c{n}"/>' for n in range(len(chapters)))
    pages = {
        f"OPS/{9 - n} a.xhtml": f"<html><head><title/></head><body>{each}</body></html>"
        for n, each in enumerate(chapters)
    }
    index = {
        "META-INF/container.xml": '<container><rootfile full-path="OPS/book.opf"/></container>',
        "OPS/book.opf": f"<package><manifest>{items}</manifest><spine>{order}</spine></package>",
    }
    return archive(index | pages | {f"META-INF/{name}.xml": each for name, each in more.items()})


def test_a_word_file_gives_the_text_that_it_shows(read):
    box = f"<w:txbx>{paragraph('旁注')}</w:txbx>"
    body = paragraph(
        "夜校",
        "<w:del><w:r><w:delText>停课</w:delText></w:r></w:del>",
        f"<mc:Choice>{box}</mc:Choice><mc:Fallback>{box}</mc:Fallback>",
        "<w:ins><w:r><w:t>开学</w:t></w:r></w:ins>",
        "了。",
    )
    data = word_file(f"{body}<w:tc>{paragraph(SECOND)}</w:tc>", footnotes=paragraph("脚注"))
    assert read(data, ".docx").texts[0].split() == ["旁注", FIRST, SECOND, "脚注"]
    assert read(data, split="paragraph").texts == ["旁注", FIRST, SECOND, "脚注"]


def test_a_book_gives_its_chapters_in_order(read):
    data = book(["<img/>", "<p>夜<b>校</b>开学了。</p><aside>脚注</aside>", f"<p>{SECOND}</p>"])
    assert [text.split() for text in read(data, ".epub").texts] == [[FIRST, "脚注"], [SECOND]]
    lock = '<encryption><CipherReference URI="OPS/9%20a.xhtml"/></encryption>'
    assert "locked" in read(book([FIRST], encryption=lock)).refusals[0]


def test_an_archive_is_read_like_a_folder(read):
    inner = archive({"c.xlsx": workbook(a=[["text"], [SECOND]])})
    members = {
        "a/1.csv.bz2": bz2.compress(f"text\n{FIRST}\n".encode("gbk")),
        "b.zip": inner,
        "c.jsonl": "{oops",
        "photo.png": b"\x89PNG",
        "__MACOSX/a/._1.txt": b"\0\5",
    }
    result = read(archive(members), ".zip")
    assert result.texts == [FIRST, SECOND] and result[1].place.endswith(".zip/b.zip/c.xlsx:2")
    assert [each[:15] for each in result.refusals] == [".zip/c.jsonl:1:"]
    assert result.notes == ["passed over 1 of its files, such as 'photo.png'"]


def test_names_from_windows_are_decoded(read):
    name = "我们的学校".encode("gbk")
    data = archive({"x" * len(name) + ".txt": FIRST}).replace(b"x" * len(name), name)
    assert read(data)[0].place.endswith("/我们的学校.txt")


def test_a_folder_of_them_is_read_and_a_pdf_gets_a_command(tmp_path):
    files = {
        "a.docx": word_file(paragraph(FIRST)),
        "b.epub": book([FIRST]),
        "c.zip": archive({"a.txt": FIRST}),
        "d.txt.bz2": bz2.compress(FIRST.encode()),
        "e f.pdf": b"%PDF-1.7",
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    notes = []
    assert [d.text.strip() for d in read_documents([tmp_path], tell=notes.append)] == [FIRST] * 4
    (refusal,) = read_documents([tmp_path / "e f.pdf"])
    for said in (notes[0].message, refusal.reason):
        assert said.endswith(f"pdftotext '{tmp_path}/e f.pdf'")


def test_the_limits_hold_for_all_members_together(read):
    member = gzip.compress(b"[" + b" " * 12_000_000 + b"]")
    result = read(archive({"0.txt": FIRST} | {f"{n}.json.gz": member for n in range(1, 9)}))
    assert result.texts == [FIRST]
    assert len(result.refusals) == 3 and "max_expansion" in result.refusals[-1]
    nested = archive({"a.txt": FIRST})
    for _ in range(8):
        nested = archive({"a.zip": nested})
    assert "inside 8 archives" in read(nested).refusals[0]
    assert "nested too deeply" in read(word_file("<a>" * 600 + "</a>" * 600)).refusals[0]


@pytest.mark.parametrize(
    "data",
    [
        word_file(paragraph(FIRST)),
        book([FIRST]),
        archive({"a.txt": FIRST}),
        bz2.compress(FIRST.encode()),
    ],
    ids=["word", "book", "archive", "bzip2"],
)
def test_damage_anywhere_is_no_crash(read, data):
    results = [read(data[:at] + b"\xfe" + data[at + 1 :]) for at in range(0, len(data), 3)]
    assert any(result.refusals for result in results)
    assert read(data[:-9]).refusals
