"""All sample texts in these tests are invented."""

import json
import re

import pytest

from extractor.documents import Document, InputSettings, read_documents


class Reading(list):
    """Everything that a file gave, in order."""

    @property
    def texts(self):
        return [item.text for item in self if isinstance(item, Document)]

    @property
    def refusals(self):
        return [
            re.sub("^.*?/input", "", str(item)) for item in self if not isinstance(item, Document)
        ]


@pytest.fixture
def read(tmp_path):
    """Reads bytes, text or a JSON value as a file with the given suffix."""

    def read(content, suffix="", **settings):
        if not isinstance(content, str | bytes):
            content = json.dumps(content, ensure_ascii=False)
        path = tmp_path / f"input{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        notes = []
        reading = Reading(read_documents([path], InputSettings(**settings), tell=notes.append))
        reading.notes = [("warning: " * note.is_warning) + note.message for note in notes]
        return reading

    return read
