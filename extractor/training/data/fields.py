"""Two fields with gold text. Their source marks no documents, so lines are grouped by size."""

import json
from collections.abc import Iterable, Iterator

from extractor.training.data.clones import Clones

FIELDS = {"medicine": "data/dm", "patents": "data/pt"}
_DOCUMENT_CHARACTERS, _GOLD_WORDS = 600, 400


def raw_documents(clones: Clones, field: str) -> Iterator[str]:
    lines = ("".join(words) for words in _sentences(clones, field, "full"))
    for group in _grouped(((line, len(line)) for line in lines), _DOCUMENT_CHARACTERS):
        yield json.dumps({"text": group}, ensure_ascii=False)


def gold_text(clones: Clones, field: str) -> str:
    lines = ((" ".join(words), len(words)) for words in _sentences(clones, field, "test_gold"))
    return "\n\n".join(_grouped(lines, _GOLD_WORDS))


def _sentences(clones: Clones, field: str, file: str) -> Iterator[list[str]]:
    text = clones["vatile/CWS-NAACL2019"].read(f"{FIELDS[field]}_{file}.txt")
    return filter(None, map(str.split, text.splitlines()))


def _grouped(lines_with_sizes: Iterable[tuple[str, int]], least: int) -> Iterator[str]:
    group, total = [], 0
    for line, size in lines_with_sizes:
        group.append(line)
        if (total := total + size) >= least:
            yield "\n".join(group)
            group, total = [], 0
    if group:
        yield "\n".join(group)
