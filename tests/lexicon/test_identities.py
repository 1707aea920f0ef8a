"""Which documents are one, also across an upgrade."""

import hashlib

from extractor.documents import Document, read_documents
from extractor.lexicon.storage.identities import identify

NOTICE = "点击查看全文"
STORY = "青禾县开通首条无人机送药航线，村民半小时就能收到药品。" * 2


def is_copy(document, stored):
    return not set(stored).isdisjoint(identify(document).all)


def stored_by_release_0_1(text, item_id=None):
    names = [f"text\0{text}", *([f"id\0\0{item_id}"] if item_id else [])]
    return [hashlib.sha256(name.encode("utf-16-le")).hexdigest()[:20] for name in names]


def test_titles_tell_short_texts_apart_and_not_long_ones():
    for text, expected in ((NOTICE, False), (STORY, True)):
        first = identify(Document(text, title="送药航线开通")).stored
        assert is_copy(Document(text, title="夜校开课"), first) is expected
        assert is_copy(Document(f" {text}", "7", "送药航线 开通"), first)


def test_what_release_0_1_stored_is_not_counted_again():
    for text in (NOTICE, STORY):
        for item_id in (None, "1"):
            stored = stored_by_release_0_1(text, item_id)
            assert is_copy(Document(text, item_id, "送药航线开通"), stored)


def test_a_stored_notice_no_longer_swallows_items_with_their_own_ids():
    assert not is_copy(Document(NOTICE, "2", "夜校开课"), stored_by_release_0_1(NOTICE, "1"))


def test_markdown_that_release_0_1_stored_with_its_marks_is_not_counted_again(tmp_path):
    (tmp_path / "a.md").write_text(f"# 航线\n\n**{STORY}**[鼓掌]\n", encoding="utf-8")
    (document,) = read_documents([tmp_path])
    assert is_copy(document, stored_by_release_0_1(f"#航线**{STORY}**[鼓掌]"))
