"""Reads segmented corpora: word/TAG, CoNLL-U, and plain words between spaces."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from extractor.errors import NewwordsError
from extractor.folding import visible

UNTAGGED = "<untagged>"
# Where a corpus marks no documents, one ends at a headline once it has the first number of
# words, and at the next line's end past the second.
SHORTEST_DOCUMENT, LONGEST_DOCUMENT = 200, 1000
_HEADLINE_WORDS = 20
_LINES_TO_SNIFF = 50
_CONLLU_COLUMNS = 10
# Who stands behind a word. People's labels count as AGREED.
DISPUTED, ONE_TEACHER, AGREED = range(3)

_LINE_ID = re.compile(r"(\d{8}-\d{2}-\d{3})-\d{3}(?:/m)?")
# [中央/n 电视台/n]nt brackets a phrase, and {zhong1} gives a reading.
_TAGGED = re.compile(r"(?:\[(?=.+/))?(.+?)(?:\{[a-z0-9]+\})?/([A-Za-z][\w!%-]*)(?:\]/?\w*)?")

Lines = Iterable[tuple[int, str]]


class CorpusError(NewwordsError):
    """A corpus cannot be read."""


class Word(NamedTuple):
    text: str
    tag: str
    surname: int = 0
    """In a joined personal name, the length of the surname."""
    support: int = AGREED


Paragraph = list[Word]
SegmentedDocument = list[Paragraph]


class Taught(NamedTuple):
    """Raw text that teachers have labelled."""

    sources: list[list[SegmentedDocument]]
    documents_needed: dict[str, int]
    """The words that may enter the vocabulary, and how many documents must have each."""
    credit: str
    names: tuple[str, ...] = ()
    """Of the sources."""


def read_corpus(path: Path, *, join_names: bool = True) -> list[SegmentedDocument]:
    from extractor.documents import read_lines

    passages = parse_corpus(read_lines(path), str(path))
    return [[joined_names(line) for line in p] for p in passages] if join_names else passages


def parse_corpus(lines: Lines, name: str) -> list[SegmentedDocument]:
    remaining = ((number, visible(line).strip()) for number, line in lines)
    head = list(islice(remaining, _LINES_TO_SNIFF))
    sample = [token for _, line in head for token in line.split()]
    if any(line.count("\t") == _CONLLU_COLUMNS - 1 for _, line in head):
        parsed = _conllu(chain(head, remaining), name)
    else:
        tagged = 2 * sum(bool(_TAGGED.fullmatch(token)) for token in sample) > len(sample)
        parsed = _spaced(chain(head, remaining), name, tagged)
    passages: list[SegmentedDocument] = [[]]
    for paragraph in parsed:
        if paragraph:
            passages[-1].append(paragraph)
        elif passages[-1]:
            passages.append([])
    passages = [passage for passage in passages if passage]
    if not passages:
        raise CorpusError(f"{name}: has no words")
    words = [word for passage in passages[:100] for line in passage[:100] for word in line]
    if sum(len(word.text) for word in words) > 6 * len(words):
        raise CorpusError(f"{name}: is not segmented; a corpus has spaces between its words")
    # Some corpora put an empty line after every paragraph, which then marks no document.
    if len(passages) == 1 or all(len(passage) == 1 for passage in passages):
        return list(_cut_documents(chain.from_iterable(passages)))
    return passages


def joined_names(paragraph: Paragraph) -> Paragraph:
    """People's Daily writes surname and given name as two words; make them one."""
    joined: Paragraph = []
    for word in paragraph:
        last = joined[-1] if joined else word._replace(tag="")
        both_short = max(len(last.text), len(word.text)) <= 2
        if last.tag == word.tag == "nr" and both_short and not last.surname:
            joined[-1] = Word(last.text + word.text, word.tag, len(last.text))
        else:
            joined.append(word)
    return joined


def _spaced(lines: Lines, name: str, tagged: bool) -> Iterator[Paragraph]:
    """Paragraphs, with an empty one between documents."""
    article = None
    for number, line in lines:
        tokens = line.split()
        if tokens and (line_id := _LINE_ID.fullmatch(tokens[0])):
            if line_id[1] != article:
                yield []
            article, tokens = line_id[1], tokens[1:]
        if not tokens and article:
            continue
        if not tagged:
            yield [Word(token, UNTAGGED) for token in tokens]
            continue
        paragraph = []
        for token in tokens:
            if not (match := _TAGGED.fullmatch(token)):
                raise CorpusError(f"{name}, line {number}: {token!r} is not of the form word/TAG")
            paragraph.append(Word(match[1], match[2]))
        yield paragraph


def _conllu(lines: Lines, name: str) -> Iterator[Paragraph]:
    sentence: Paragraph = []
    for number, line in chain(lines, [(0, "")]):
        if not line and sentence:
            yield sentence
            sentence = []
        elif line.startswith("# newdoc"):
            yield []
        elif line and not line.startswith("#"):
            columns = line.split("\t")
            if len(columns) != _CONLLU_COLUMNS:
                found = f"{len(columns)} columns, not the {_CONLLU_COLUMNS} of CoNLL-U"
                raise CorpusError(f"{name}, line {number}: {found}")
            # Ranges and decimals number multiword tokens and empty nodes.
            if columns[0].isdigit():
                tag = next((tag for tag in columns[3:5] if tag != "_"), UNTAGGED)
                sentence += [Word(part, tag) for part in columns[1].split()]


def _cut_documents(paragraphs: Iterable[Paragraph]) -> Iterator[SegmentedDocument]:
    passage: SegmentedDocument = []
    size = 0
    for paragraph in paragraphs:
        is_headline = len(paragraph) <= _HEADLINE_WORDS and paragraph[-1].text[-1].isalnum()
        if size > LONGEST_DOCUMENT or (size >= SHORTEST_DOCUMENT and is_headline):
            yield passage
            passage, size = [], 0
        passage.append(paragraph)
        size += len(paragraph)
    yield passage
