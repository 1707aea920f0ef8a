"""From a folder of raw text to model-labelled documents."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import chain, pairwise

from extractor.analysis.normalize import could_be_word, normalize
from extractor.errors import NewwordsError
from extractor.folding import fold
from extractor.training.corpus import AGREED, SegmentedDocument, Taught, Word, joined_names
from extractor.training.progress import Progress
from extractor.training.sources import Listed
from extractor.training.teaching import sampling
from extractor.training.teaching.agreement import Agreement, Standard, Stretch, cut_stretches
from extractor.training.teaching.tagging import PERSON, Tagger
from extractor.training.teaching.teachers import ask_teachers, credits

# The vocabulary takes a word that so many documents have. A name needs more: a private person's
# must not be shipped.
WORD_DOCUMENTS, PERSON_DOCUMENTS = 3, 20
# Shorter texts, such as headlines, are put together, which makes training several times faster.
_SHORTEST_DOCUMENT = 60


def teach(
    sources: sampling.Sources,
    corpus: list[SegmentedDocument],
    listed: list[Listed],
    progress: Progress,
    characters: int | None = None,
) -> Taught:
    """`characters` is the most that is taken from each source."""
    teachers = credits()
    size = min(characters or sampling.SOURCE_CHARACTERS, sampling.TOTAL_CHARACTERS // len(sources))
    stretches: dict[str, list[list[Stretch]]] = {}
    known: dict[tuple[str, bytes], Stretch] = {}
    for name, paths in sources.items():
        if texts := sampling.sample(paths, size):
            opinions = ask_teachers("".join(f"{text}\n" for text in texts), name, progress)
            stretches[name] = cut_stretches(texts, opinions, known)
    if not stretches:
        raise NewwordsError(f"there is no Chinese text to learn from in {', '.join(sources)}")
    labeller = Labeller(list(stretches.values()), standard_of(corpus, listed))
    documents = [
        list(_put_together(map(labeller.label, source)))
        for source in progress(list(stretches.values()), "Keeping what the teachers agree on")
    ]
    credit = f"raw text of {', '.join(stretches)}, model-labelled by {' and '.join(teachers)}"
    return Taught(documents, labeller.documents_needed(), credit, tuple(stretches))


def standard_of(corpus: list[SegmentedDocument], listed: list[Listed]) -> Standard:
    lines = [joined_names(line) for document in corpus for line in document]
    counts = Counter(chain(*lines)).most_common()
    pairs = Counter(left.text + right.text for line in lines for left, right in pairwise(line))
    surnames = Counter(word.text[0] for word, _ in counts if word.surname == 1)
    return Standard(
        tags={fold(word.text): word.tag for word, _ in reversed(counts)},
        phrases={fold(pair) for pair in pairs if len(pair) <= 3},
        surnames={fold(surname) for surname, names in surnames.items() if names > 2},
        listed={fold(entry.word) for entry in listed},
        text=fold("\n".join("".join(word.text for word in line) for line in lines)),
    )


class Labeller:
    def __init__(self, sources: list[list[list[Stretch]]], standard: Standard) -> None:
        self._standard = standard
        self._agreement = Agreement(sources, standard)
        self._tagger = Tagger(self._agreement, standard)
        self._word = cache(self._make_word)
        self._words = {stretch: self._settle(stretch) for stretch in self._agreement.counts}

    def label(self, stretches: list[Stretch]) -> list[Word]:
        words: list[Word] = []
        for word in chain.from_iterable(map(self._words.__getitem__, stretches)):
            if words and words[-1].text + word.text in self._agreement.compounds:
                word = self._word(words.pop().text + word.text, AGREED)
            words.append(word)
        return words

    def documents_needed(self) -> dict[str, int]:
        """For each word that may enter the vocabulary, how many documents must have it."""
        sure = {
            word.text for words in self._words.values() for word in words if word.support == AGREED
        }
        needed = {}
        for text in sure | self._agreement.compounds:
            is_number = self._tagger.tag(text) in ("m", "t", "q")
            if is_number and not could_be_word(normalize(text).classes, 0, len(text)):
                continue
            is_private = self._tagger.may_be_person(text) and text not in self._standard.listed
            needed[text] = PERSON_DOCUMENTS if is_private else WORD_DOCUMENTS
        return needed

    def _settle(self, stretch: Stretch) -> list[Word]:
        return [self._word(*word) for word in self._agreement.settle(stretch)]

    def _make_word(self, text: str, support: int) -> Word:
        tag = self._tagger.tag(text)
        is_chinese_name = tag == PERSON and 1 < len(text) < 4 and text[0] in self._standard.surnames
        return Word(text, tag, surname=int(is_chinese_name), support=support)


def _put_together(texts: Iterator[list[Word]]) -> Iterator[SegmentedDocument]:
    document: SegmentedDocument = []
    size = 0
    for words in texts:
        ends = [at for at, word in enumerate(words) if word.text == "\n"]
        document += [words[before + 1 : end] for before, end in pairwise([-1, *ends])]
        size += sum(len(word.text) for word in words[:_SHORTEST_DOCUMENT])
        if size >= _SHORTEST_DOCUMENT:
            yield document
            document, size = [], 0
    if document:
        yield document
