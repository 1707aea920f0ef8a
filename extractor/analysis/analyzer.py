"""Runs a method over a text, with the user's dictionary and the lexicon's words."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from extractor.analysed import NO_TEXTS, AnalysedTexts, moved
from extractor.analysis.explain import explain_clauses
from extractor.analysis.joined_texts import JoinedTexts, join_texts, restore_offsets
from extractor.analysis.kinds import KindWeights, revise_kinds
from extractor.analysis.method import MergingMethod, Method
from extractor.analysis.normalize import fold_codes, keep_emoji_whole
from extractor.analysis.portions import find_portions, portion_of
from extractor.analysis.tokens import (
    INSIDE_TOKEN,
    NEW_TOKEN,
    NOT_FILED,
    Findings,
)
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
from extractor.folding import SPACING, closed_up, visible, visible_offsets
from extractor.results import KINDS, Feedback, NewWord

_SHORT_TERM, _HINT_RANK = 3, 3
_FIRST_REAL_TAG = len(SPECIAL_TAGS)


class Analyzer:
    def __init__(
        self, method: Method, vocabulary: Vocabulary, kind_weights: KindWeights | None = None
    ) -> None:
        self.method = method
        self.vocabulary = vocabulary
        self._kind_weights = kind_weights
        self._lexicon_kinds: dict[int, int] = {}
        self._filed_kinds = np.zeros(0, np.uint8)

    def replace_dictionary(self, words: Iterable[str]) -> None:
        """From now on, whatever `words` lacks is new."""
        entries = self.vocabulary.add(words)
        self.vocabulary.clear_flag(np.arange(self.vocabulary.size), KNOWN)
        self.vocabulary.set_flag(entries, KNOWN)
        strangers = self.vocabulary.entries.flags[entries] & (TRAINED | LISTED) == 0
        self.vocabulary.set_flag(entries[strangers], ACCEPTED | OWN)

    def extend_dictionary(self, words: Iterable[str]) -> None:
        self.vocabulary.set_flag(self.vocabulary.add(words), KNOWN | ACCEPTED | PINNED | OWN)
        self._file_kinds()

    def know_modern_words(self) -> None:
        """From now on, the words that the model learned from raw text are not new."""
        self.vocabulary.set_flag(np.flatnonzero(self.vocabulary.entries.flags & MODERN), KNOWN)

    def knows(self, word: str) -> bool:
        return self.vocabulary.has(word, KNOWN)

    def learn(self, feedback: Feedback, *, join_terms: bool = True) -> None:
        """Take in the lexicon's changes. A term that is not joined is left to the chunker."""
        if not join_terms:
            feedback = self._leave_to_chunker(feedback)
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
                kinds = [KINDS.index(words[word]) for word in listed]
                self._lexicon_kinds.update(zip(entries.tolist(), kinds, strict=True))
                # A pinned word guides the segmenter too, unless it is made of whole words anyway.
                is_word = np.array(kinds) != KINDS.index("term")
                self.vocabulary.set_flag(entries[~theirs & is_word], ACCEPTED)
        if feedback.pinned:
            self._file_kinds()

    def _file_kinds(self) -> None:
        """For when words have been pinned."""
        kinds = np.full(self.vocabulary.size, NOT_FILED, np.uint8)
        kinds[list(self._lexicon_kinds)] = list(self._lexicon_kinds.values())
        self._filed_kinds = kinds

    def _leave_to_chunker(self, feedback: Feedback) -> Feedback:
        """The feedback without its long compounds, which become hints or are left out."""
        terms = {word for word, kind in feedback.pinned.items() if kind == "term"}
        pinned = {word: kind for word, kind in feedback.pinned.items() if word not in terms}
        accepted, hints = {}, []
        for word, kind in (feedback.accepted | dict.fromkeys(terms, KINDS[0])).items():
            tokens = self.tokens(word) if len(word) > _SHORT_TERM and kind != "person" else []
            if len(tokens) > 1 and all(len(token) > 1 and self.knows(token) for token in tokens):
                continue  # The chunker's standard writes ordinary words apart.
            if tokens and word in terms:
                hints.append(word)
            else:
                accepted[word] = kind
        # The chunker weighs these as it does the rare nouns of its word list.
        entries, names = self.vocabulary.add(hints), self.vocabulary.tag_names
        self.vocabulary.set_flag(entries, LISTED)
        self.vocabulary.entries.listed_ranks[entries] = _HINT_RANK
        self.vocabulary.entries.listed_tags[entries] = names.index("n") if "n" in names else 0
        return feedback._replace(accepted=accepted, pinned=pinned)

    def words(self, text: str) -> list[NewWord]:
        """The new words of a text, in the order of their first occurrence."""
        return self.words_of_all([text])[0]

    def words_of_all(self, texts: Sequence[str]) -> list[list[NewWord]]:
        """What `words` gives for each. With the method `full`, one kernel call does them all."""
        if not texts:
            return []
        joined = join_texts(texts)
        occurrences = self._find_with_kinds(joined)
        if not len(joined.skipped):
            return self._gather(texts, occurrences)
        widened = restore_offsets(occurrences, joined)
        found = self._gather(texts, occurrences)
        for number in widened:
            for word in found[number]:
                word.word = closed_up(word.word)
        return found

    def analyze_all(self, texts: Sequence[str]) -> AnalysedTexts:
        """All that acceptance needs. Pinned words are reported, but their tokens stay apart."""
        if not texts:
            return NO_TEXTS
        text, starts, _ = join_texts(texts)
        marks, occurrences = self._find(text, starts)
        reports = moved(occurrences, starts[occurrences["text"]])
        return AnalysedTexts(text + "\n", starts, marks != INSIDE_TOKEN, reports)

    def tokens(self, text: str) -> list[str]:
        """The final segmentation. An invisible character stays with the token before it."""
        text = SPACING.sub("", text)
        shown = visible(text)
        bounds = self._final_bounds(shown).tolist()
        if len(shown) < len(text):
            offsets = visible_offsets(text)
            bounds = [0, *(offsets[bound] for bound in bounds[1:-1]), len(text)]
        bounds = keep_emoji_whole(text, bounds)
        return [token for start, end in pairwise(bounds) if (token := text[start:end].strip())]

    @property
    def can_explain(self) -> bool:
        return isinstance(self.method, MergingMethod)

    def explain(self, text: str) -> list[dict[str, Any]]:
        """The atoms, suspects, merges and final tokens of each clause in which any happened."""
        method = self.method
        if not isinstance(method, MergingMethod):
            raise NewwordsError("only the methods full and rules have merges to explain")
        text, clauses = closed_up(text), []
        whole = method.read(text, self.vocabulary.entries)
        for start, end in find_portions(whole, np.array([0, len(text) + 1])).tolist():
            original, portion = text[start:end], portion_of(whole, start, end)
            steps = method.propose(portion), self._final_bounds(original), method.rule_names
            clauses += explain_clauses(original, portion, *steps, self.vocabulary.tag_names)
        return clauses

    def _find(self, texts: str, starts: np.ndarray) -> Findings:
        """`texts` are joined by line ends. `starts` has where each begins, and one more would."""
        return self.method.analyze(texts, starts, self.vocabulary.entries, self._filed_kinds)

    def _find_with_kinds(self, joined: JoinedTexts) -> np.ndarray:
        """The occurrences. Acceptance does without this step, since it weighs all the documents."""
        texts, starts, _ = joined
        occurrences = self._find(texts, starts)[1]
        if self._kind_weights and len(occurrences):
            revise_kinds(occurrences, fold_codes(texts), starts, *self._kind_weights)
        return occurrences

    def _final_bounds(self, text: str) -> np.ndarray:
        return np.flatnonzero(self._find(text, np.array([0, len(text) + 1]))[0] == NEW_TOKEN)

    def _gather(self, texts: Sequence[str], occurrences: np.ndarray) -> list[list[NewWord]]:
        """The words of each text, without the doubtful ones."""
        found: list[list[NewWord]] = [[] for _ in texts]
        by_first_row: dict[int, NewWord] = {}
        for (
            start,
            end,
            confidence,
            kind,
            from_lexicon,
            doubtful,
            tag,
            text,
            first,
        ) in occurrences.tolist():
            if first in by_first_row:
                by_first_row[first].spans.append((start, end))
            elif not doubtful:
                word = NewWord(
                    texts[text][start:end], confidence, KINDS[kind], [(start, end)], from_lexicon
                )
                if tag >= _FIRST_REAL_TAG:
                    word.tag = self.vocabulary.tag_names[tag]
                by_first_row[first] = word
                found[text].append(word)
        return found
