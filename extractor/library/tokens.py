"""A document's tokens, with what the analysis does not see put back."""

from collections.abc import Callable, Iterator

from extractor.documents import Document
from extractor.documents.prose.microblogs import Spans
from extractor.documents.prose.spacing import JOINER


def tokens_and_lines(
    document: Document, cut: Callable[[str], list[str]]
) -> tuple[list[str], list[str]]:
    """The tokens that `cut` makes of its `content`, and the lines that they spell."""
    if (content := document.content) == document.title_and_text:
        return cut(content), content.splitlines()
    joined, marks = document.as_prose()
    tokens = (
        each.replace(JOINER, "") for each in _with_marks(cut(content), content, joined, marks)
    )
    return list(filter(str.strip, tokens)), joined.replace(JOINER, "").splitlines()


def _with_marks(tokens: list[str], blanked: str, text: str, marks: Spans) -> Iterator[str]:
    """The tokens of `blanked`, with each mark of `text` in its place as one token."""
    marks, position = marks[::-1], 0
    for token in tokens:
        position = blanked.index(token, position) + len(token)
        while marks and marks[-1][0] < position:
            yield text[slice(*marks.pop())]
        yield token
    yield from (text[start:end] for start, end in reversed(marks))
