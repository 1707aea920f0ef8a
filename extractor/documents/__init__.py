"""Bytes to documents: files, encodings, record shapes, HTML, dates and dictionaries."""

from extractor.documents.dictionaries.word_lists import read_dictionary
from extractor.documents.messages import decode_message, encode_message
from extractor.documents.model import Document, InputError, InputSettings, Refusal
from extractor.documents.reading import read_documents, read_lines

__all__ = [
    "Document",
    "InputError",
    "InputSettings",
    "Refusal",
    "decode_message",
    "encode_message",
    "read_dictionary",
    "read_documents",
    "read_lines",
]
