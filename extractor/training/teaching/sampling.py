"""Finds the sources in a folder of raw text, and takes a sample of each."""

import logging
import random
import re
from collections.abc import Iterator
from pathlib import Path

from extractor.documents import Document, Refusal, read_documents
from extractor.errors import NewwordsError
from extractor.folding import HAN, fold, visible

log = logging.getLogger(__name__)

# Each source gives the same amount, so that no outlet's habits dominate.
SOURCE_CHARACTERS = 2_000_000
TOTAL_CHARACTERS = 16_000_000
LONGEST_TEXT = 5_000
_NOT_HAN = re.compile(f"[^{HAN}]+")

Sources = dict[str, list[Path]]


def find_sources(folder: Path) -> Sources:
    """The files of each subfolder, and those of the folder itself, by the folder's name."""
    if not folder.is_dir():
        raise NewwordsError(f"{folder}: not a folder; it should hold files of raw text")
    shown = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    sources = {path.name: _documents_in(path) or [path] for path in shown if path.is_dir()}
    if loose := _documents_in(folder) or [path for path in shown if path.is_file()]:
        sources.setdefault(folder.resolve().name, []).extend(loose)
    if not sources:
        raise NewwordsError(f"{folder}: the folder is empty; it should hold files of raw text")
    return sources


def _documents_in(folder: Path) -> list[Path]:
    """Beside a file named `documents`, the other files are taken for notes and word lists."""
    return sorted(folder.glob("documents.*"))


def readable_documents(paths: list[Path]) -> Iterator[Document]:
    for item in read_documents(paths):
        if isinstance(item, Refusal):
            log.warning("refused %s", item)
        else:
            yield item


def sample(paths: list[Path], characters: int) -> list[str]:
    """Folded texts in a seeded random order. A line that was taken before is left out."""
    texts = [piece for each in readable_documents(paths) for piece in _pieces(each.content)]
    random.Random(0).shuffle(texts)
    taken, seen = [], set()
    for text in texts:
        lines = []
        for line in fold(visible(text)).splitlines():
            han = _NOT_HAN.sub("", line)
            if han and han not in seen:
                seen.add(han)
                lines.append(" ".join(line.split()))
        if lines:
            taken.append("\n".join(lines))
            characters -= len(taken[-1])
        if characters <= 0:
            break
    return taken


def _pieces(text: str) -> Iterator[str]:
    while len(text) > LONGEST_TEXT:
        end = text.rfind("\n", 0, LONGEST_TEXT) + 1 or text.rfind("。", 0, LONGEST_TEXT) + 1
        yield text[: end or LONGEST_TEXT]
        text = text[end or LONGEST_TEXT :]
    yield text
