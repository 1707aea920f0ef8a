"""Names with their kinds: in sentences, and in lists."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from extractor.training.data.clones import Clones
from extractor.training.data.word_lists import encyclopedia_titles

_KIND_OF_TAG = {"PER": "person", "LOC": "place", "ORG": "organization"}
_KIND_OF_TAG |= dict.fromkeys(("book", "music", "video"), "name")
# How the qualifier of an encyclopedia's title ends, in either script.
_QUALIFIERS = {
    "name": "电影|電影|电视剧|電視劇|歌曲|[专專][辑輯]|小[说說]|游戏|遊戲|漫[画畫]|[动動][画畫]"
    "|[节節]目|[软軟][件體]|品牌|[网網][络路絡][剧劇]",
    "person": "歌手|演[员員]|政治人物|[运運][动動][员員]|作家|外交官|[导導]演|[艺藝]人|企[业業]家"
    "|[画畫]家|[学學]家|[诗詩]人|主持人",
    "organization": "公司|企[业業]|[乐樂][队隊团團]|[组組]合|[团團][体體]|政[党黨]|[组組][织織]"
    "|俱[乐樂]部",
    "place": "[^0-9]{2,}[州省]",
}


def encyclopedia_sentences(clones: Clones) -> Iterator[str]:
    for split in ("train", "dev", "test"):
        text = clones["UniversalNER/UNER_Chinese-GSDSIMP"].read(f"zh_gsdsimp-ud-{split}.iob2")
        for block in text.strip().split("\n\n"):
            rows = (line.split("\t") for line in block.split("\n") if line[:1].isdigit())
            yield _sentence((row[1:3] for row in rows), split)


def work_sentences(clones: Clones) -> Iterator[str]:
    for file, split in {"train": "train", "valid": "dev", "test": "test"}.items():
        text = clones["LG-1/video_music_book_datasets"].read(f"data/{file}.txt")
        for block in re.split(r"\n\n+", text.replace("\r", "").strip("\n")):
            lines = filter(str.strip, block.split("\n"))
            # A token may itself be a space.
            yield _sentence(((line.rpartition(" ")[0], line.split()[-1]) for line in lines), split)


def companies(clones: Clones) -> list[str]:
    text = clones["wainshine/Company-Names-Corpus"].read("Company-Shorter-Form（28W）.txt")
    return text.split()[2:]  # After the file's heading.


def typed_titles(clones: Clones) -> Iterator[str]:
    """Each with the kind that its qualifier tells. A title of two kinds is left out."""
    kinds = defaultdict(set)
    for title in encyclopedia_titles(clones, "raw"):
        if found := re.fullmatch(r"([\u3400-\u9fff·]{2,})_\((.+)\)", title):
            fitting = (k for k, end in _QUALIFIERS.items() if re.search(f"(?:{end})$", found[2]))
            kinds[found[1]].add(next(fitting, None))
    for word, (kind, *others) in kinds.items():
        if kind and not others:
            yield f"{word}\t{kind}"


def _sentence(tagged: Iterable[Sequence[str]], split: str) -> str:
    """A line of JSON, from tokens with tags such as B-PER, I-PER and O."""
    text, open_tag = "", None
    names: list[tuple[int, int, str]] = []
    for token, tag in tagged:
        place, end = tag[0], len(text) + len(token)
        if place in "IME" and open_tag == tag[2:]:
            names[-1] = names[-1][0], end, names[-1][2]
        elif tag != "O":
            names.append((len(text), end, _KIND_OF_TAG[tag[2:]]))
        open_tag = None if place in "OES" else tag[2:]
        text += token
    return json.dumps({"text": text, "names": names, "split": split}, ensure_ascii=False)
