"""What a run says at its end about the text that it read."""

from collections import Counter

from extractor.documents.model import CHINESE, Document, InputSettings, Note

NO_CHINESE = "no Chinese text was read"

_MARKS = {"[": "emoticon codes blanked", "§": "colour codes blanked"}
_UNDATED = "when their words were used is not known; a lexicon takes the time of arrival"
_SHORT_TEXT = 50
_MOST_REMEMBERED = 20_000
_FEWEST_REPEATS, _SHARE_OF_REPEATS = 5, 0.05


class Summary:
    def __init__(self, settings: InputSettings, *, analyses: bool, counts: bool) -> None:
        self._analyses = analyses
        self._drops_repeats = counts and settings.repeats == "drop"
        self._uses_dates = counts and settings.dates != "ignore"
        self._undated, self._first_undated = 0, ""
        self._changes: Counter[str] = Counter()
        # For each short text's hash, that of the id or place where it was first seen.
        self._short_texts: dict[int, int] = {}
        self._repeats = self.documents = 0
        self.has_chinese = False

    def add(self, document: Document) -> None:
        self.documents += 1
        text, content = document.title_and_text, document.content
        self.has_chinese = self.has_chinese or bool(CHINESE.search(content))
        if not (document.published or document.warning):
            self._undated += 1
            self._first_undated = self._first_undated or document.place
        if content != text and self._analyses:
            self._changes += _changes(document)
        if self._drops_repeats and len(document.text) < _SHORT_TEXT:
            own, seen = hash(document.id or document.place), self._short_texts
            remember = seen.setdefault if len(seen) < _MOST_REMEMBERED else seen.get
            self._repeats += remember(hash(text), own) != own

    def notes(self) -> list[Note]:
        notes = []
        if self._changes:
            changes = ", ".join(f"{what}: {count:,}" for what, count in self._changes.items())
            notes.append(Note("", f"{changes} (--markup none takes the text as it is)"))
        if self._repeats >= max(_FEWEST_REPEATS, _SHARE_OF_REPEATS * self.documents):
            message = (
                f"{self._repeats:,} short texts were left out as copies of earlier ones;"
                " if each is a comment of its own, --repeats count counts them all"
            )
            notes.append(Note("", message, is_warning=True))
        if self._uses_dates and self._undated == self.documents > 1:
            notes.append(Note("", f"the documents have no date, so {_UNDATED}"))
        elif self._uses_dates and 0 < self._undated < self.documents:
            which = f"{self._undated:,} of {self.documents:,} documents, from this one on,"
            notes.append(Note(self._first_undated, f"{which} have no date, so {_UNDATED}", True))
        if self.documents and not self.has_chinese:
            advice = "--text-field names the text's field, and --encoding its encoding"
            notes.append(Note("", f"{NO_CHINESE}; {advice}", is_warning=True))
        return notes


def _changes(document: Document) -> Counter[str]:
    """How its `content` differs from its `title_and_text`."""
    text, (joined, marks) = document.title_and_text, document.as_prose()
    kinds = Counter(_MARKS.get(joined[start], "handles blanked") for start, _ in marks)
    spaces = sum(text.count(space) - joined.count(space) for space in " \u3000")
    line_ends = text.count("\n") - joined.count("\n")
    return kinds + Counter({"line ends joined": line_ends, "spaces joined": spaces})
