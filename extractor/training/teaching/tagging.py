"""Gives each taught word one tag of the People's Daily set, by a vote among LAC's labels."""

from collections import Counter, defaultdict

from extractor.training.teaching.agreement import Agreement, Standard

PERSON = "nr"
_ENTITIES = {"PER": PERSON, "LOC": "ns", "ORG": "nt", "nw": "nz"}
_RENAMED = {"TIME": "t", "xc": "y", "O": "n", "nz": "n"}
# The labels that a word takes over from its last part.
_HEADS = {"v", "vn", "a", "m", "TIME", "LOC", "ORG"}
# A label counts for less where LAC's word is only a part of ours, or ours of LAC's.
_INDIRECT = 0.3
# With this share of its votes for a person, a word is treated as a personal name when shipping.
_MAYBE_PERSON = 0.2


class Tagger:
    def __init__(self, agreement: Agreement, standard: Standard) -> None:
        self._standard, self._compounds = standard, agreement.compounds
        self._votes: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for stretch, count in agreement.counts.items():
            for word, tag in zip(stretch.lac, stretch.lac_tags, strict=True):
                self._votes[word][tag] += count
            first, last = stretch.lac_tags[0], stretch.lac_tags[-1]
            if len(stretch.wapic) == 1 < len(stretch.lac):
                tag = first if first == "PER" else last if last in _HEADS else "n"
                self._votes[stretch.text][tag] += _INDIRECT * count
            elif len(stretch.lac) == 1 < len(stretch.wapic) and first in _ENTITIES:
                # A long name begins with its own part: 腾讯 in 腾讯控股.
                own = stretch.wapic if first == "PER" else stretch.wapic[:1]
                for word in own:
                    self._votes[word][first] += _INDIRECT * count

    def tag(self, word: str) -> str:
        if word.isspace():
            return "<edge>"
        if word in self._standard.tags:
            return self._standard.tags[word]
        votes = Counter(self._votes.get(word) or {"n": 1})
        named = Counter({tag: votes[tag] for tag in _ENTITIES})
        if 2 * named.total() >= votes.total():
            return _ENTITIES[named.most_common(1)[0][0]]
        # LAC's nz is as often a technical term as a name, unless it wavers towards a name too.
        share = named.total() / votes.total()
        if share >= 0.1 and share + votes["nz"] / votes.total() >= 0.7:
            return "nz"
        tag = (votes - named).most_common(1)[0][0]
        return "n" if word in self._compounds else _RENAMED.get(tag, tag)

    def may_be_person(self, word: str) -> bool:
        votes = Counter(self._votes.get(word, {}))
        if votes.total() < 1:
            return word[0] in self._standard.surnames
        return votes["PER"] >= _MAYBE_PERSON * votes.total()
