"""Makes a model's vocabulary from its corpus, its taught text and a word list."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain

import numpy as np

from extractor.analysis.vocabulary import OTHER_CHARACTER, SPECIAL_TAGS, SPECIAL_WORDS, WordTable
from extractor.folding import HAN, fold
from extractor.training.corpus import AGREED, CorpusError, SegmentedDocument, Taught, Word
from extractor.training.sources import Listed

MAX_TAGS = 250
MAX_WORDS = 500_000
# Numbers and Latin runs are units of their own, and need no entries.
_NEEDS_ENTRY = re.compile(rf"(?![0-9]).*[{HAN}].*|[^\w\s]|_")
# The teachers cut a day of the week or of the lunar month as a word, but it is a date.
_DAY = re.compile(
    "[上下本这每]?(周|星期)[一二三四五六日天]|(正月|腊月|大?年)?初[一二三四五六七八九十]"
)
_TAUGHT_WORD = re.compile(rf"(?=.*[{HAN}])[^\W_]+(·[^\W_]+)*")


def word_table(
    corpus: list[SegmentedDocument], taught: Taught, listed: Sequence[Listed]
) -> WordTable:
    counts: Counter[str] = Counter()
    tags: dict[str, str] = {}
    characters: Counter[str] = Counter()
    used_tags = set()

    def add(word: Word, count: int, is_entry: bool) -> None:
        spelling = fold(word.text)
        characters.update(dict.fromkeys(spelling, count))
        used_tags.add(word.tag)
        if is_entry:
            counts[spelling] += count
            tags.setdefault(spelling, word.tag)

    for token, count in Counter(chain.from_iterable(chain(*corpus))).most_common():
        add(token, count, bool(_NEEDS_ENTRY.fullmatch(fold(token.text))))
    in_corpus, common = set(counts), _common_words(taught)
    for token, count in Counter(chain.from_iterable(chain(*chain(*taught.sources)))).most_common():
        is_entry = token.text in in_corpus or token.text in common
        add(token, count, is_entry and token.support == AGREED)
    entries: dict[str, Listed] = {}
    for entry in sorted(listed, key=lambda entry: -entry.frequency):
        if _NEEDS_ENTRY.fullmatch(word := fold(entry.word)):
            entries.setdefault(word, entry)
            characters.update(dict.fromkeys(word, 0))

    alphabet = [c for c, _ in characters.most_common() if _NEEDS_ENTRY.fullmatch(c)]
    modelled = dict.fromkeys([*SPECIAL_WORDS, *alphabet, *(w for w, _ in counts.most_common())])
    words = list(dict.fromkeys([*modelled, *entries]))
    used_tags |= {entry.tag for entry in entries.values()}
    numbers = {tag: n for n, tag in enumerate(dict.fromkeys([*SPECIAL_TAGS, *sorted(used_tags)]))}
    if len(numbers) > MAX_TAGS or len(modelled) > MAX_WORDS:
        found = f"{len(used_tags)} distinct tags and {len(modelled):,} distinct words"
        raise CorpusError(f"the corpus has {found}; the limits are {MAX_TAGS} and {MAX_WORDS:,}")

    table = WordTable(
        spellings=np.frombuffer("".join(f"{word}\n" for word in words).encode(), np.uint8),
        tag_names=np.array(list(numbers)),
        modelled=np.array(len(modelled)),
        counts=np.array([counts[word] for word in words], np.int32),
        tags=np.full(len(words), OTHER_CHARACTER, np.uint8),
        listed_tags=np.full(len(words), OTHER_CHARACTER, np.uint8),
        listed_ranks=np.zeros(len(words), np.uint8),
        modern=np.array([w in counts and w not in in_corpus and _is_news(w) for w in words]),
    )
    for number, word in enumerate(words):
        if word in entries:
            table.listed_ranks[number] = max(1, round(math.log2(entries[word].frequency + 1)))
            if len(word) > 1:
                table.listed_tags[number] = numbers[entries[word].tag]
        table.tags[number] = numbers[tags[word]] if word in tags else table.listed_tags[number]
    table.tags[: len(SPECIAL_TAGS)] = range(len(SPECIAL_TAGS))
    return table


def _is_news(word: str) -> bool:
    return len(word) > 1 and not _DAY.fullmatch(word)


def _common_words(taught: Taught) -> set[str]:
    """The taught words that enough documents have."""
    documents: Counter[str] = Counter()
    for document in chain(*taught.sources):
        documents.update({word.text for word in chain(*document) if word.support == AGREED})
    common = (word for word, needed in taught.documents_needed.items() if documents[word] >= needed)
    return set(filter(_TAUGHT_WORD.fullmatch, common))
