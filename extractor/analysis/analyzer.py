"""Runs a method over a text, with the user's dictionary and the lexicon's words."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from extractor.analysis.explain import explain_clauses
from extractor.analysis.method import Method, Tokens
from extractor.analysis.normalize import CUT, Text, keep_emoji_whole, normalize, spell
from extractor.analysis.segment import segment
from extractor.analysis.tables import MISSING
from extractor.analysis.tokens import TOKEN, find_new_words, look_up
from extractor.analysis.vocabulary import (
    ACCEPTED,
    KNOWN,
    LISTED,
    MODERN,
    OWN,
    PINNED,
    REJECTED,
    SPECIAL_TAGS,
    TRAINED,
    Vocabulary,
)
from extractor.errors import NewwordsError
from extractor.folding import visible, visible_offsets
from extractor.results import KINDS, Analysis, Feedback, Kind, NewWord

# A longer text is analysed in parts, which bounds the memory and keeps the tables in the cache.
PART_SIZE = 20_000
_LINE_END = ord("\n")


class Analyzer:
    def __init__(self, method: Method, vocabulary: Vocabulary) -> None:
        self.method = method
        self.vocabulary = vocabulary
        self._lexicon_kinds: dict[int, Kind] = {}
        self._any_pinned = self._any_rejected = False

    def replace_dictionary(self, words: Iterable[str]) -> None:
        """From now on, whatever `words` lacks is new."""
        entries = self.vocabulary.add(words)
        self.vocabulary.clear_flag(np.arange(self.vocabulary.size), KNOWN)
        self.vocabulary.set_flag(entries, KNOWN)
        strangers = self.vocabulary.entries.flags[entries] & (TRAINED | LISTED) == 0
        self.vocabulary.set_flag(entries[strangers], ACCEPTED | OWN)

    def extend_dictionary(self, words: Iterable[str]) -> None:
        self.vocabulary.set_flag(self.vocabulary.add(words), KNOWN | ACCEPTED | PINNED | OWN)
        self._any_pinned = True

    def know_modern_words(self) -> None:
        """From now on, the words that the model learned from raw text are not new."""
        self.vocabulary.set_flag(np.flatnonzero(self.vocabulary.entries.flags & MODERN), KNOWN)

    def knows(self, word: str) -> bool:
        return self.vocabulary.has(word, KNOWN)

    def learn(self, feedback: Feedback, *, join_terms: bool = True) -> None:
        """Take in the lexicon's changes. A term that is not joined is left to the chunker."""
        if not join_terms:
            terms = {word: kind for word, kind in feedback.pinned.items() if kind == "term"}
            pinned = {word: kind for word, kind in feedback.pinned.items() if kind != "term"}
            accepted = feedback.accepted | dict.fromkeys(terms, KINDS[0])
            feedback = feedback._replace(accepted=accepted, pinned=pinned)
        for words, flag in (
            (feedback.forgotten, 0),
            (feedback.accepted, ACCEPTED),
            (feedback.pinned, PINNED),
            (feedback.rejected, REJECTED),
        ):
            if not (listed := [w for w in words if visible(w) and "\n" not in w]):
                continue
            entries = self.vocabulary.add(listed)
            theirs = self.vocabulary.entries.flags[entries] & OWN > 0
            self.vocabulary.clear_flag(entries[~theirs], ACCEPTED | PINNED | REJECTED)
            self.vocabulary.set_flag(entries[~theirs], flag)
            if isinstance(words, dict):
                kinds = [words[word] for word in listed]
                self._lexicon_kinds.update(zip(entries.tolist(), kinds, strict=True))
                # A pinned word guides the segmenter too, unless it is made of whole words anyway.
                is_word = np.array([kind != "term" for kind in kinds])
                self.vocabulary.set_flag(entries[~theirs & is_word], ACCEPTED)
        self._any_pinned |= bool(feedback.pinned)
        self._any_rejected |= bool(feedback.rejected)

    def analyze(self, text: str) -> Analysis:
        return self._analyze(visible(text))[0]

    def analyze_all(self, texts: Iterable[str]) -> list[Analysis]:
        return [self.analyze(text) for text in texts]

    def tokens(self, text: str) -> list[str]:
        """The final segmentation. An invisible character stays with the token before it."""
        analysis, joined = self._analyze(visible(text))
        bounds = joined.tolist()
        if len(analysis.text) < len(text):
            offsets = visible_offsets(text)
            bounds = [0, *(offsets[bound] for bound in bounds[1:-1]), len(text)]
        bounds = keep_emoji_whole(text, bounds)
        return [token for start, end in pairwise(bounds) if (token := text[start:end].strip())]

    def explain(self, text: str) -> list[dict[str, Any]]:
        """The atoms, suspects, merges and final tokens of each clause in which any happened."""
        method: Any = self.method
        if not hasattr(method, "propose"):
            raise NewwordsError("only the methods full and rules have merges to explain")
        text, clauses = visible(text), []
        for start, part in _parts(normalize(text)):
            original = text[start : start + len(part.codes)]
            steps = method.propose(part), self._analyze(original)[1], method.rule_names
            clauses += explain_clauses(original, part, *steps, self.vocabulary.tag_names)
        return clauses

    def _analyze(self, original: str) -> tuple[Analysis, np.ndarray]:
        text, words = normalize(original), self.vocabulary.entries
        tokens = self._cut(text)
        entries = look_up(text.codes, tokens.bounds, words.trie)
        if self._any_rejected and (rejected := self._rejected(entries)).size:
            tokens = self._split(text, tokens, rejected)
            entries = look_up(text.codes, tokens.bounds, words.trie)
        rows, joined = find_new_words(
            text, tokens.bounds, entries, words.trie, words.flags, self._any_pinned
        )
        folded = spell(text.codes)
        found, least = self._gather(original, folded, rows, tokens), self.method.min_confidence
        sure = [word for word in found if word.confidence >= least]
        doubtful = [word for word in found if word.confidence < least]
        return Analysis(original, folded, tokens.bounds, entries, sure, doubtful), joined

    def _cut(self, text: Text) -> Tokens:
        if 0 < len(text.codes) <= PART_SIZE:
            return self.method.cut(text)
        pieces = [Tokens(np.zeros(1, np.int32), np.empty(0, np.float32), np.empty(0, np.uint8))]
        for start, part in _parts(text):
            tokens = self.method.cut(part)
            pieces.append(tokens._replace(bounds=tokens.bounds[1:] + np.int32(start)))
        return Tokens(*map(np.concatenate, zip(*pieces, strict=True)))

    def _rejected(self, entries: np.ndarray) -> np.ndarray:
        flags = self.vocabulary.entries.flags[entries]
        return np.flatnonzero((flags & REJECTED > 0) & (entries != MISSING))

    def _split(self, text: Text, tokens: Tokens, rejected: np.ndarray) -> Tokens:
        """Cut the rejected tokens into known words. Their pieces are never new words."""
        words, cuts = self.vocabulary.entries, [tokens.bounds]
        for token in rejected:
            start, end = tokens.bounds[token : token + 2]
            cuts.append(segment(_slice(text, start, end), words, KNOWN).bounds + start)
        bounds = np.unique(np.concatenate(cuts))
        sources = np.searchsorted(tokens.bounds, bounds[:-1], side="right") - 1
        tags = tokens.tags[sources] if tokens.tags.size else tokens.tags
        return Tokens(bounds, tokens.confidences[sources], tokens.kinds[sources], tags)

    def _gather(self, text: str, folded: str, rows: np.ndarray, tokens: Tokens) -> list[NewWord]:
        found: dict[str, NewWord] = {}
        which, tagged = rows[:, TOKEN], tokens.tags.size > 0
        scores = tokens.confidences[which].tolist(), tokens.kinds[which].tolist()
        for (at, start, end, entry), confidence, kind in zip(rows.tolist(), *scores, strict=True):
            if word := found.get(folded[start:end]):
                word.spans.append((start, end))
                word.confidence = max(word.confidence, confidence)
                continue
            word = NewWord(text[start:end], confidence, KINDS[kind], [(start, end)])
            if tagged and tokens.bounds[at + 1] == end and tokens.tags[at] >= len(SPECIAL_TAGS):
                word.tag = self.vocabulary.tag_names[tokens.tags[at]]
            if entry != MISSING:
                word.from_lexicon = True
                # Other words keep the method's kind, by which the lexicon corrects its own.
                if self.vocabulary.entries.flags[entry] & PINNED:
                    filed = self._lexicon_kinds.get(entry, word.kind)
                    # So does a term that the method takes for a name.
                    is_name = filed == "term" and kind > 0 and tokens.bounds[at + 1] == end
                    word.kind, word.confidence = word.kind if is_name else filed, 1.0
            found[folded[start:end]] = word
        return list(found.values())


def _parts(text: Text) -> Iterator[tuple[int, Text]]:
    """Parts of at most PART_SIZE characters, ended at a line's end or else at a mark."""
    start, size = 0, len(text.codes)
    while start < size:
        end = min(start + PART_SIZE, size)
        if end < size:
            half = slice(start + PART_SIZE // 2, end)
            places = np.flatnonzero(text.codes[half] == _LINE_END)
            places = places if places.size else np.flatnonzero(text.gaps[half] == CUT)
            end = half.start + int(places[-1]) if places.size else end
        yield start, _slice(text, start, end)
        start = end


def _slice(text: Text, start: int, end: int) -> Text:
    gaps = text.gaps[start : end + 1].copy()
    gaps[0] = gaps[-1] = CUT
    return Text(text.codes[start:end], text.classes[start:end], gaps)
