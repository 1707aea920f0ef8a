"""Runs a method over a text, with the user's dictionary and the lexicon's words."""

from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from extractor.analysis.explain import explain_clauses
from extractor.analysis.method import FusedMethod, Method
from extractor.analysis.normalize import code_points, keep_emoji_whole, normalize, spell
from extractor.analysis.parts import cut_each_part, find_parts, part_of
from extractor.analysis.tables import MISSING
from extractor.analysis.tokens import BOUND, JOINED, TOKEN_ENTRY, Findings, find_new_words, look_up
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

_SHORT_TERM, _HINT_RANK = 3, 3


class Analyzer:
    def __init__(self, method: Method | FusedMethod, vocabulary: Vocabulary) -> None:
        self.method = method
        self.vocabulary = vocabulary
        self._lexicon_kinds: dict[int, Kind] = {}
        self._any_pinned = False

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
                kinds = [words[word] for word in listed]
                self._lexicon_kinds.update(zip(entries.tolist(), kinds, strict=True))
                # A pinned word guides the segmenter too, unless it is made of whole words anyway.
                is_word = np.array([kind != "term" for kind in kinds])
                self.vocabulary.set_flag(entries[~theirs & is_word], ACCEPTED)
        self._any_pinned |= bool(feedback.pinned)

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

    def analyze(self, text: str) -> Analysis:
        text = visible(text)
        codes, table, rows, confidences, _ = self._find(text, [0, len(text) + 1])
        folded = spell(codes)
        found = self._gather(text, folded, rows.tolist(), confidences.tolist())
        return Analysis(text, folded, table[BOUND], table[TOKEN_ENTRY, :-1], *found)

    def analyze_all(self, texts: Iterable[str]) -> list[Analysis]:
        """What `analyze` gives for each. With the method `full`, one kernel call does them all."""
        originals = list(map(visible, texts))
        if not originals:
            return []
        starts = [0, *accumulate([len(text) + 1 for text in originals])]
        codes, table, rows, confidences, nexts = self._find("\n".join(originals), starts)
        all_folded, bounds, entries = spell(codes), table[BOUND], table[TOKEN_ENTRY]
        all_rows, all_confidences, analyses = rows.tolist(), confidences.tolist(), []
        start = token = row = 0
        for text, (next_start, next_token, next_row) in zip(originals, nexts.tolist(), strict=True):
            folded = all_folded[start : next_start - 1]
            tokens = bounds[token:next_token], entries[token : next_token - 1]
            found: tuple[list[NewWord], list[NewWord]] = [], []
            if row < next_row:
                own = all_rows[row:next_row], all_confidences[row:next_row]
                found = self._gather(text, folded, *own)
            analyses.append(Analysis(text, folded, *tokens, *found))
            start, token, row = next_start, next_token, next_row
        return analyses

    def tokens(self, text: str) -> list[str]:
        """The final segmentation. An invisible character stays with the token before it."""
        shown = visible(text)
        bounds = self._final_bounds(shown).tolist()
        if len(shown) < len(text):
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
        whole = normalize(text)
        for start, end in find_parts(whole, np.array([0, len(text) + 1])).tolist():
            original, part = text[start:end], part_of(whole, start, end)
            steps = method.propose(part), self._final_bounds(original), method.rule_names
            clauses += explain_clauses(original, part, *steps, self.vocabulary.tag_names)
        return clauses

    def _find(self, texts: str, starts: list[int]) -> Findings:
        """`texts` are joined by line ends. `starts` has where each begins, and one more would."""
        method, words, offsets = self.method, self.vocabulary.entries, np.array(starts)
        if hasattr(method, "analyze"):
            return method.analyze(code_points(texts), offsets, self._any_pinned)
        text = normalize(texts)
        tokens = cut_each_part(method, text, offsets)
        entries = look_up(text.codes, tokens.bounds, words.trie)
        return find_new_words(text, offsets, tokens, entries, words, self._any_pinned)

    def _final_bounds(self, text: str) -> np.ndarray:
        table = self._find(text, [0, len(text) + 1])[1]
        return table[BOUND][table[JOINED] == 0]

    def _gather(
        self, text: str, folded: str, rows: list[list[int]], confidences: list[float]
    ) -> tuple[list[NewWord], list[NewWord]]:
        """The sure and the doubtful words of a text, from its occurrences in `Findings`."""
        found: dict[str, NewWord] = {}
        for number, (start, end, entry, is_one_token, kind, tag) in enumerate(rows):
            key, confidence = folded[start:end], confidences[number]
            if key in found:
                word = found[key]
                word.spans.append((start, end))
                if confidence > word.confidence:
                    word.confidence = confidence
                continue
            word = found[key] = NewWord(text[start:end], confidence, KINDS[kind], [(start, end)])
            if tag and is_one_token and tag >= len(SPECIAL_TAGS):
                word.tag = self.vocabulary.tag_names[tag]
            if entry != MISSING:
                word.from_lexicon = True
                # Other words keep the method's kind, by which the lexicon corrects its own.
                if self.vocabulary.entries.flags.item(entry) & PINNED:
                    filed = self._lexicon_kinds.get(entry, word.kind)
                    # So does a term that the method takes for a name.
                    is_name = filed == "term" and kind > 0 and is_one_token
                    word.kind, word.confidence = word.kind if is_name else filed, 1.0
        sure: list[NewWord] = []
        doubtful: list[NewWord] = []
        least = self.method.min_confidence
        for word in found.values():
            (sure if word.confidence >= least else doubtful).append(word)
        return sure, doubtful
