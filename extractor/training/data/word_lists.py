"""The public lists that say which strings are words, and the text that says which are old."""

import gzip
import re
from collections.abc import Iterator

from extractor.training.data.clones import Clone, Clones
from extractor.training.sources import jieba_words, peoples_daily

_TAG = re.compile(r"/[A-Za-z]+")
_SPLIT_NAME = re.compile(r"(?<!\S)(\S|欧阳|司徒|诸葛|令狐)/nr +(\w{1,2}/nr)")
_SHORT_WORD = 3


def known_words() -> set[str]:
    """The default dictionary, read by a rule of its own, so that the keys stay as they are."""
    corpus = _SPLIT_NAME.sub(r"\1\2", peoples_daily().read_text(encoding="utf-8"))
    return {*_TAG.sub("", corpus).split(), *(listed.word for listed in jieba_words())}


def current_words(clones: Clones) -> Iterator[str]:
    """CC-CEDICT in both spellings, and 咬文嚼字's buzzwords of each year."""
    packed = clones["lozpastor/Hanzi-Vault"].read_bytes("cedict_1_0_ts_utf-8_mdbg.txt.gz")
    for line in _without_comments(gzip.decompress(packed).decode()):
        yield from line.split(" ")[:2]
    text = clones["zispace/hanzi-words"].read("words/《咬文嚼字》年度十大流行语.txt")
    for entry in re.findall(r"(?m)^[一二三四五六七八九十]\t(.*)", text):
        if not re.search("×|／", entry):  # Those are patterns.
            # A comma may part short words, but between longer pieces it is inside a saying.
            pieces = re.split("[、，]", entry)
            is_list = "、" in entry or max(map(len, pieces)) <= _SHORT_WORD
            yield from pieces if is_list else [entry]


def other_dictionaries(clones: Clones) -> Iterator[str]:
    yield from _first_column(clones["zispace/hanzi-words-zhwiki"], r"raw/zhwiktionary/.*")
    yield from _first_column(clones["thunlp/THUOCL"], r"data/THUOCL_(?!poem).*")
    places = clones["modood/Administrative-divisions-of-China"]
    for _, text in places.files(r"dist/(provinces|cities|areas|streets)\.csv"):
        yield from (line.split(",")[1].strip('"') for line in text.splitlines()[1:])


def encyclopedia_titles(clones: Clones, folders: str = "raw|dict") -> Iterator[str]:
    """With their qualifiers, as in 长城_(电影)."""
    return _first_column(clones["zispace/hanzi-words-zhwiki"], rf"({folders})/zhwiki/.*")


def encyclopedia_words(clones: Clones) -> Iterator[str]:
    return (re.sub(r"_?\(.*\)$", "", title) for title in encyclopedia_titles(clones))


def old_text(clones: Clones) -> str:
    """3.6 million characters from before 2008."""
    texts = [_TAG.sub("", peoples_daily().read_text(encoding="utf-8")).replace(" ", "")]
    for corpus in ("as", "cityu", "msr", "pku"):
        texts.append(clones["yuikns/icwb2-data"].read(f"testing/{corpus}_test.utf8"))
    for split in ("train", "test"):
        segmented = clones["hankcs/multi-criteria-cws"].read(f"data/other/sxu/{split}.txt")
        texts.append(segmented.replace(" ", ""))
    return "".join(texts)


def _first_column(clone: Clone, pattern: str) -> Iterator[str]:
    for _, text in clone.files(pattern):
        yield from (line.split("\t")[0].strip() for line in _without_comments(text))


def _without_comments(text: str) -> list[str]:
    return [line for line in text.splitlines() if not line.startswith("#")]
