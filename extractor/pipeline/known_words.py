"""The user's dictionaries, which come as files or, from a program, as lists of words."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from extractor.analysis import AnalysisSettings
from extractor.config import PathLike
from extractor.documents import read_dictionary
from extractor.documents.model import CHINESE
from extractor.errors import NewwordsError
from extractor.folding import visible

_LIKE_A_FILE = re.compile(r"[/\\]|\.[a-z][a-z0-9]{1,4}$")


@dataclass(frozen=True)
class SettingsWithWords(AnalysisSettings):
    """The words are the lines of one string, which takes far less memory than a list."""

    dictionary_words: str | None = None
    added_words: str = ""


def files_and_words(given: PathLike | Iterable[PathLike] | None) -> tuple[list[str], list[str]]:
    """A list has words if any Chinese string in it is neither a file nor named like one."""
    if given is None or isinstance(given, str | os.PathLike):
        return [os.fspath(given)] if given else [], []
    files: list[str] = []
    words: list[str] = []
    for each in given:
        if not isinstance(each, str | os.PathLike):
            raise NewwordsError(f"add_dictionary takes files and words, not {each!r}")
        is_file = not isinstance(each, str) or _LIKE_A_FILE.search(each) or os.path.isfile(each)  # noqa: PTH113
        (files if is_file else words).append(os.fspath(each))
    return (files, words) if any(map(CHINESE.search, words)) else (files + words, [])


def with_words(settings: AnalysisSettings, words: Iterable[str]) -> SettingsWithWords:
    extended = SettingsWithWords(**vars(settings))
    lines = (line.strip() for word in words for line in visible(word).splitlines())
    return replace(extended, added_words="\n".join(filter(None, [extended.added_words, *lines])))


def with_files_read(settings: AnalysisSettings) -> SettingsWithWords:
    """The same settings, but with the words of the dictionaries in place of their names."""
    read, named = with_words(settings, ()), settings.dictionary_column or ()
    words_in = partial(read_dictionary, columns=[named] if isinstance(named, str) else named)
    if settings.dictionary:
        read = replace(read, dictionary_words="\n".join(words_in(Path(settings.dictionary))))
    added = (word for path in settings.add_dictionary for word in words_in(Path(path)))
    words = "\n".join(filter(None, [read.added_words, *added]))
    return replace(read, dictionary=None, add_dictionary=(), added_words=words)
