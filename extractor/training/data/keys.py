"""A feed's answer keys: the listed words that it has.

They judge the product, so they are made with other people's folding and segmenter.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate

import ahocorasick
import opencc
import rjieba

from extractor.training.data import word_lists
from extractor.training.data.clones import Clones
from extractor.training.data.feeds import HAN, Article

_WANTED_DOCUMENTS, _ATTESTED_OCCURRENCES, _CATCHWORD_DOCUMENTS = 10, 3, 5
_LONGEST_WORD = 16
_QUANTITY_OR_PHRASE = re.compile(r"\d+[年月日号个万亿]|分之|[,\s]")
_SIMPLIFIER = opencc.OpenCC("t2s")


class Keys:
    def __init__(self, clones: Clones, catchwords: Iterable[str]) -> None:
        self._known = set(map(_fold, word_lists.known_words()))
        current = self._usable(word_lists.current_words(clones))
        in_dictionaries = current | self._usable(word_lists.other_dictionaries(clones))
        titles = self._usable(word_lists.encyclopedia_words(clones))
        self._lists = dict.fromkeys(titles, "encyclopedia")
        self._lists |= dict.fromkeys(in_dictionaries, "dictionary")
        old = _Finder(current).spans(_fold(word_lists.old_text(clones)))
        self._new = current - {word for _, _, word in old}
        self._catchwords = self._usable(catchwords)
        self._finder = _Finder(self._lists.keys() | self._catchwords)

    def of(self, articles: list[Article]) -> dict[str, Iterable[str]]:
        """The lines of each file."""
        uses = _Uses(articles, self._finder)
        files: dict[str, Iterable[str]] = {
            "wanted.tsv": self._wanted(uses),
            "attested.tsv": self._attested(uses),
        }
        return files | {"catchwords.tsv": self._caught(uses)} if self._catchwords else files

    def _wanted(self, uses: "_Uses") -> Iterator[str]:
        for word, days in sorted(uses.days.items()):
            if word in self._new and len(days) >= _WANTED_DOCUMENTS:
                spellings = _commonest_first(uses.anywhere[word])
                yield f"{spellings}\t{len(days)}\t{days[0]}\t{days[_WANTED_DOCUMENTS - 1]}"

    def _attested(self, uses: "_Uses") -> Iterator[str]:
        for word, spellings in sorted(uses.anywhere.items()):
            if word in self._lists and spellings.total() >= _ATTESTED_OCCURRENCES:
                yield from (f"{spelling}\t{self._lists[word]}" for spelling in spellings)

    def _caught(self, uses: "_Uses") -> Iterator[str]:
        for word, days in sorted(uses.days.items()):
            if word in self._catchwords and len(days) >= _CATCHWORD_DOCUMENTS:
                yield f"{_commonest_first(uses.between_tokens[word])}\t{len(days)}"

    def _usable(self, words: Iterable[str]) -> set[str]:
        """Folded, and without those that could never be reported as new."""
        return {
            word
            for word in set(map(_fold, words)) - self._known
            if 2 <= len(word) <= _LONGEST_WORD and HAN.search(word)
            if not _QUANTITY_OR_PHRASE.search(word)
        }


class _Finder:
    def __init__(self, words: Iterable[str]) -> None:
        self._automaton = ahocorasick.Automaton()
        for word in words:
            self._automaton.add_word(word, word)
        self._automaton.make_automaton()

    def spans(self, text: str) -> Iterator[tuple[int, int, str]]:
        """The start, the end and the word of every occurrence."""
        for last, word in self._automaton.iter(text) if self._automaton else ():
            yield last + 1 - len(word), last + 1, word


class _Uses:
    """How a feed spells each folded word, and the day of each document with it between tokens."""

    def __init__(self, articles: list[Article], finder: _Finder) -> None:
        self.anywhere: dict[str, Counter[str]] = defaultdict(Counter)
        self.between_tokens: dict[str, Counter[str]] = defaultdict(Counter)
        self.days: dict[str, list[str]] = defaultdict(list)
        for article in articles:
            text = f"{article.title}\n{article.text}"
            folded, whole = _fold(text), set()
            bounds = {0, *accumulate(map(len, rjieba.cut(folded, False)))}
            for start, end, word in finder.spans(folded):
                self.anywhere[word][text[start:end]] += 1
                if start in bounds and end in bounds:
                    self.between_tokens[word][text[start:end]] += 1
                    whole.add(word)
            for word in whole:
                self.days[word].append(article.published)


def _commonest_first(spellings: Counter[str]) -> str:
    return " ".join(spelling for spelling, _ in spellings.most_common())


def _fold(text: str) -> str:
    return "".join(map(_fold_character, text))


@cache
def _fold_character(character: str) -> str:
    folded = _SIMPLIFIER.convert(unicodedata.normalize("NFKC", character).lower())
    return folded if len(folded) == 1 else character
