"""Makes one segmentation of the teachers' two.

The cuts that both make divide a text into stretches. A stretch that both leave whole is a word.
The others are settled by what the teachers do with the same string in all the text. Where their
words cross, the stretch stays in dispute, and the chunker learns nothing from it.
"""

import re
import zlib
from collections import Counter
from collections.abc import Iterable
from itertools import chain, pairwise
from operator import add
from typing import NamedTuple

import numpy as np

from extractor.analysis.normalize import GLUED, normalize
from extractor.folding import HAN
from extractor.training.corpus import AGREED, DISPUTED, ONE_TEACHER
from extractor.training.teaching.teachers import LAC_TAGS, Opinions

# A word of one teacher alone is believed if so many documents have it, in this share of its uses.
MIN_DOCUMENTS, MIN_SHARE = 3, 0.6
# A short compound may make up for a smaller share with more documents.
_ENOUGH = (MIN_DOCUMENTS, MIN_SHARE), (10, 0.3)
# Latin letters and one character are a word if the letters are rarely seen without it.
BOUND_DOCUMENTS, BOUND_SHARE = 5, 0.7
# The same for a name or term of several words: if one source has it, and if several do.
_ENOUGH_FOR_TERM = (12, MIN_SHARE), (5, 0.3)
LONGEST_TERM = 9
# The chance that LAC is right to join a rare string: a short noun, a long one with an odd part,
# a long technical term of ordinary words, and two characters of any other class.
_SHORT_NOUN, _ODD_NOUN, _TECHNICAL_TERM, _OTHER_PAIR = 0.5, 0.75, 0.4, 0.25
NUMBER_TAGS = {"m", "q", "TIME"}
_NOUN_TAGS = {"n", "nz", "nw", "vn", "ORG"}
# Parts of speech that make a phrase of what LAC takes for a compound.
_PHRASE_TAGS = set("cdefkmoprtuwy") | {"nr", "ns"}
# Those that make a phrase even of a long name.
_FREE_TAGS = set("fkru")
_ALL_HAN = re.compile(f"[{HAN}]+").fullmatch
_MIXED = re.compile(f"[a-z0-9]+[{HAN}]|[{HAN}][a-z0-9]+|[a-z][{HAN}]{{2}}").fullmatch
_LATIN = re.compile("[a-z]+").fullmatch
_DIGITS = re.compile("[0-9]+")


class Stretch(NamedTuple):
    """The text between two cuts that both teachers make."""

    text: str
    wapic: tuple[str, ...]
    lac: tuple[str, ...]
    lac_tags: tuple[str, ...]


class Standard(NamedTuple):
    """What the gold corpus and the word list say, in folded spelling."""

    tags: dict[str, str]
    """The commonest tag of each of the corpus's words."""
    phrases: set[str]
    """Short strings that the corpus writes as two words."""
    surnames: set[str]
    listed: set[str]
    text: str


def cut_stretches(
    texts: list[str], opinions: Opinions, known: dict[tuple[str, bytes], Stretch]
) -> list[list[Stretch]]:
    """Each text's stretches, ending with its line end. Equal ones are shared through `known`."""
    # The analysis never cuts a number or a Latin word, whatever a teacher does.
    may_cut = normalize("\n".join([*texts, ""])).gaps[:-1] != GLUED
    wapic_starts, lac_tags = opinions.wapic_starts & may_cut, opinions.lac_tags * may_cut
    marks = (lac_tags * 2 + wapic_starts).astype(np.uint8).tobytes()
    is_cut = np.append(wapic_starts & (lac_tags > 0), True)
    documents, first = [], 0
    for text in texts:
        text += "\n"
        own, stretches = marks[first : first + len(text)], []
        for start, end in pairwise(np.flatnonzero(is_cut[first : first + len(text) + 1]).tolist()):
            key = text[start:end], own[start:end]
            stretches.append(known.get(key) or known.setdefault(key, _stretch(*key)))
        documents.append(stretches)
        first += len(text)
    return documents


def _stretch(text: str, marks: bytes) -> Stretch:
    def words(starts: Iterable[int]) -> tuple[str, ...]:
        return tuple(text[start:end] for start, end in pairwise([*starts, len(text)]))

    wapic = words(at for at, mark in enumerate(marks) if mark % 2)
    lac = words(at for at, mark in enumerate(marks) if mark // 2)
    return Stretch(text, wapic, lac, tuple(LAC_TAGS[mark // 2] for mark in marks if mark // 2))


class Agreement:
    """Which strings are words, going by all the documents."""

    def __init__(self, sources: list[list[list[Stretch]]], standard: Standard) -> None:
        self._standard, documents = standard, list(chain(*sources))
        self.counts = Counter(chain.from_iterable(map(set, documents)))
        """The documents that have each stretch."""
        self._both: Counter[str] = Counter()
        self._wapic_alone: Counter[str] = Counter()
        self._lac_alone: Counter[str] = Counter()
        for stretch, count in self.counts.items():
            if len(stretch.wapic) == 1:
                (self._both if len(stretch.lac) == 1 else self._wapic_alone)[stretch.text] += count
            elif len(stretch.lac) == 1:
                self._lac_alone[stretch.text] += count
        self._neither = self._count_pairs(documents)
        self.compounds = self._lac_compounds() | self._bound_letters() | self._terms(sources)
        """The words that Wapic cuts apart."""

    def settle(self, stretch: Stretch) -> list[tuple[str, int]]:
        """The stretch's words, each with its support."""
        text, wapic, lac, _ = stretch
        if wapic == lac or text in self.compounds:
            return [(text, AGREED)]
        if "·" in text[1:-1] and stretch.lac_tags == ("PER",):
            # The corpus writes a foreign name as one word, with its dots.
            return [(text, AGREED)]
        if _DIGITS.search(text) or "·" in text:
            # Neither teacher cuts these as the corpus does.
            return [(word, DISPUTED) for word in wapic]
        # Following LAC in some strings and not in others teaches the chunker the odds.
        if zlib.crc32(text.encode(errors="replace")) / 2**32 < self._chance_of_joining(stretch):
            return [(text, ONE_TEACHER)]
        # Otherwise Wapic's words stand, since it has the corpus's standard.
        if min(len(wapic), len(lac)) > 1 and not all(map(self._is_believed, wapic)):
            return [(word, DISPUTED) for word in wapic]
        return [(word, AGREED if self._is_believed(word) else ONE_TEACHER) for word in wapic]

    def _chance_of_joining(self, stretch: Stretch) -> float:
        text, wapic, lac, (tag, *_) = stretch
        if (
            len(lac) > 1
            or len(text) > LONGEST_TERM
            or not _ALL_HAN(text)
            or self._is_phrase(stretch)
        ):
            return 0
        if tag not in _NOUN_TAGS:
            return _OTHER_PAIR * (len(text) == 2 and tag not in NUMBER_TAGS)
        if len(text) <= 3:
            return _SHORT_NOUN
        if any(len(word) == 1 or not self._is_known(word) for word in wapic):
            return _ODD_NOUN * (tag != "ORG")
        return _TECHNICAL_TERM * (tag == "nz" and len(text) > 4)

    def _is_known(self, word: str) -> bool:
        return word in self._standard.tags or word in self._standard.listed

    def _is_believed(self, word: str) -> bool:
        is_agreed = self._both[word] > 0 or self._wapic_alone[word] >= MIN_DOCUMENTS
        return len(word) == 1 or is_agreed or self._is_known(word)

    def _is_phrase(self, stretch: Stretch) -> bool:
        tags = (self._standard.tags.get(word) for word in stretch.wapic)
        return stretch.text in self._standard.phrases or not _PHRASE_TAGS.isdisjoint(tags)

    def _count_pairs(self, documents: list[list[Stretch]]) -> Counter[str]:
        """The documents in which both cut a string in two, if LAC joins it or it has letters."""
        counts: Counter[str] = Counter()
        for document in documents:
            texts = [stretch.text for stretch in document]
            pairs = set(map(add, texts, texts[1:]))
            counts.update(self._lac_alone.keys() & pairs | set(filter(_MIXED, pairs)))
        return counts

    def _lac_compounds(self) -> set[str]:
        """Short nouns such as 名场面, and words with letters or digits such as B站 and 95后."""
        named: Counter[str] = Counter()
        shapes: Counter[tuple[str, bool]] = Counter()
        for stretch, count in self.counts.items():
            text, tag = stretch.text, stretch.lac_tags[0]
            if len(stretch.lac) > 1 or len(stretch.wapic) == 1:
                continue
            if _MIXED(text):
                shapes[_DIGITS.sub("0", text), tag in NUMBER_TAGS] += count
                named[text] += count
            elif len(text) <= 3 and _ALL_HAN(text) and not self._is_phrase(stretch):
                named[text] += count * (tag in _NOUN_TAGS)
        compounds = set()
        for text, count in named.items():
            uses = self._both[text] + self._lac_alone[text] + self._neither[text]
            count += self._both[text]
            # LAC takes 95后 for a date, but not 80后 or 90后.
            shape = _DIGITS.sub("0", text)
            is_number = shape != text and shapes[shape, True] > 2 * shapes[shape, False]
            is_believed = any(count >= max(least, share * uses) for least, share in _ENOUGH)
            if is_believed and not is_number:
                compounds.add(text)
        return compounds

    def _terms(self, sources: list[list[list[Stretch]]]) -> set[str]:
        """Today's fixed names and terms, such as 深度学习, which LAC leaves whole."""
        spread = Counter(
            text for source in sources for text in {s.text for s in set(chain(*source))}
        )
        terms = set()
        for text, wapic, lac, (tag, *_) in self.counts:
            count = self._lac_alone[text] + self._both[text]
            if len(lac) > 1 or len(wapic) == 1 or not 3 < len(text) <= LONGEST_TERM:
                continue
            least, share = _ENOUGH_FOR_TERM[spread[text] > 1]
            if count < max(least, share * (count + self._neither[text])) or self._is_known(text):
                continue
            # Joining must not hide a new word that has a life of its own.
            hides = any(not self._is_known(w) and self._both[w] > count for w in wapic)
            is_named = tag in _NOUN_TAGS or tag == "LOC"
            tags = [self._standard.tags.get(word) for word in wapic]
            is_phrase = tags[0] == "m" or not _FREE_TAGS.isdisjoint(tags)
            if is_named and not (hides or is_phrase) and _ALL_HAN(text):
                terms.add(text)
        return {text for text in terms if text not in self._standard.text}

    def _bound_letters(self) -> set[str]:
        """Words such as 打call, which neither teacher joins."""
        compounds = set()
        for text in filter(_MIXED, self._neither | self._lac_alone):
            letters, character = (text[1:], text[0]) if _ALL_HAN(text[0]) else (text[:-1], text[-1])
            count = self._neither[text] + self._lac_alone[text]
            uses = self._both[letters] + self._lac_alone[text]
            is_bound = count >= max(BOUND_DOCUMENTS, BOUND_SHARE * uses)
            is_free = self._standard.tags.get(character) in _PHRASE_TAGS
            if _LATIN(letters) and is_bound and not is_free:
                compounds.add(text)
        return compounds
