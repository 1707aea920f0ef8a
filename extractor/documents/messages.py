"""Documents as Kafka messages, read by the same readers as files."""

import json
import re
from dataclasses import replace

from extractor.documents.containers.files import text_chunks
from extractor.documents.fields.records import PLAIN_TEXT, has_text_field, to_document
from extractor.documents.model import CHINESE, Document, InputError, InputSettings, Refusal
from extractor.documents.reading import read_text
from extractor.fast_json import flat_object

# A zero and the id of a schema, which Kafka's Schema Registry writes before JSON.
_SCHEMA_ID = re.compile(rb'\0.{4}(?=\s*(?:\[\s*)?\{\s*")', re.S)


def encode_message(document: Document) -> bytes:
    fields = {
        "id": document.id,
        "title": document.title or None,
        "text": document.text,
        "url": document.url,
        "source": document.source,
        "published": document.published and document.published.isoformat(),
        "occasion": document.occasion,
    }
    present = {name: value for name, value in fields.items() if value is not None}
    return json.dumps(present | PLAIN_TEXT, ensure_ascii=False).encode()


def decode_message(
    value: bytes | None, place: str, options: InputSettings | None = None
) -> list[Document]:
    """A message's documents. If any part is bad the whole is an InputError, to be kept whole."""
    if value is None:
        raise InputError(place, "the message is null")
    settings = options or InputSettings()
    value = value[5:] if _SCHEMA_ID.match(value) else value
    if value.startswith(b"\0\0\0") and not value.startswith(b"\0\0\0{"):
        raise InputError(place, "binary data, perhaps Avro or Protobuf; send JSON or text")
    if plain := _plain_record(value, place, settings):
        return [plain]
    documents, chunks = [], text_chunks([value], settings)
    for item in read_text(chunks, place, settings, "json" if value.startswith(b"{") else None):
        inner_place = item.place.removeprefix(place).removeprefix(":1")
        if isinstance(item, Refusal):
            raise InputError(item.place if inner_place else place, item.reason)
        # Files have a name to vouch for them; a message that is no record may be mere noise.
        if item.place == place and not settings.format and not CHINESE.search(item.title_and_text):
            raise InputError(place, "neither JSON nor Chinese text")
        documents.append(item if inner_place else replace(item, place=place))
    if not documents:
        raise InputError(place, "the message is empty, or lists no documents")
    return documents


def _plain_record(value: bytes, place: str, settings: InputSettings) -> Document | None:
    """Most messages are one flat record in UTF-8, which needs none of the readers' guesses."""
    is_usual = settings.format in (None, "json") and not (settings.encoding or settings.text_field)
    record = flat_object(value) if is_usual and len(value) <= settings.max_record_length else None
    document = to_document(record, place, settings) if record and has_text_field(record) else None
    return document if isinstance(document, Document) else None
