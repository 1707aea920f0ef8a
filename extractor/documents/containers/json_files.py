"""JSON Lines, and JSON of any layout. An array is read a record at a time."""

import json
import re
from collections.abc import Iterator
from typing import Any

from extractor.documents.containers.files import split_lines
from extractor.documents.fields.columns import SAMPLE_RECORDS
from extractor.documents.fields.guessing import Placed, read_records
from extractor.documents.model import InputSettings, Items, Refusal, Tell
from extractor.encoding_detection import UNDECODED, UNDECODED_REASON
from extractor.errors import Unreadable
from extractor.fast_json import flat_object

# Not strict: a raw tab or line end inside a string has only one meaning.
_DECODER = json.JSONDecoder(strict=False)
_PADDING = " \t\n\ufeff\x1e\x1a\xa0\u3000\u200b"
_TOKEN = re.compile(f"[^,{_PADDING}]")
_ARRAY = re.compile(r'\[\s*[\[{"]')
_LINE_END = re.compile("\n")
# Comment lines, and the fences that come along when JSON is copied from a page.
_NOTE_MARKS = ("//", "#", "```")
LEADING_NOTES = re.compile(f"(?:[{_PADDING}]+|(?:{'|'.join(_NOTE_MARKS)}).*)*")
# The longest that a cut-off literal, number or escape can be and still look like a fault.
_CUT_TOKEN_LENGTH = 16


def read_json(
    chunks: Iterator[str], head: str, name: str, settings: InputSettings, tell: Tell | None
) -> Items:
    first, _, rest = LEADING_NOTES.sub("", head, count=1).partition("\n")
    first = first.rstrip(_PADDING)
    spans_lines = first.startswith("{") and not first.endswith("}") and not rest.startswith('{"')
    if _ARRAY.match(first) or first.endswith("[") or spans_lines:
        values = _Values(chunks, name, settings).values()
        whole = head.count("\n}") if spans_lines else SAMPLE_RECORDS
    else:
        values, whole = _read_lines(chunks, name, settings), head.count("}\n")
    # A pipe must flow, so only the records of `head` are sure to be there.
    return read_records(values, name, settings, tell, at_hand=max(whole, 1))


def _read_lines(
    chunks: Iterator[str], name: str, settings: InputSettings
) -> Iterator[Placed | Refusal]:
    slow_lines = 0
    for number, line in split_lines(chunks, settings.max_record_length):
        place, position = f"{name}:{number}", 0
        if line is None:
            yield Refusal(place, settings.past("max_record_length", "the line"))
            continue
        if 2 * slow_lines < number and (flat := flat_object(line)):
            yield place, flat  # The short way, while most lines allow it.
            continue
        slow_lines += 1
        # Files joined with `cat` can put two records on a line.
        while position < len(line) and (token := _TOKEN.search(line, position)):
            start = token.start()
            try:
                value, position = _parse(line, start, settings)
            except json.JSONDecodeError as error:
                if not line.startswith(_NOTE_MARKS, start):
                    yield Refusal(place, _syntax_fault(error, error.pos + 1))
                break
            except Unreadable as error:
                yield Refusal(place, str(error))
                break
            if UNDECODED in line[start:position]:
                yield Refusal(place, f"the line {UNDECODED_REASON}")
            elif isinstance(value, dict) or not _TOKEN.search(line, position):
                yield place, value
            else:
                yield Refusal(place, "not a JSON record")
                break


def _parse(text: str, start: int, settings: InputSettings) -> tuple[Any, int]:
    try:
        value, end = _DECODER.raw_decode(text, start)
        if end - start <= settings.max_nesting:
            return value, end
        brackets = text.count("{", start, end) + text.count("[", start, end)
        if brackets <= settings.max_nesting or _depth(value) <= settings.max_nesting:
            return value, end
    except RecursionError:
        pass
    except json.JSONDecodeError:
        raise
    except ValueError as error:
        raise Unreadable("not valid JSON: a number has thousands of digits") from error
    raise Unreadable(settings.past("max_nesting", "the record", "levels of nesting"))


def _depth(value: Any) -> int:
    depth, level = 0, [value]
    while level := [item for item in level if isinstance(item, dict | list)]:
        depth += 1
        level = [v for item in level for v in (item.values() if isinstance(item, dict) else item)]
    return depth


def _syntax_fault(error: json.JSONDecodeError, column: int) -> str:
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    before = error.doc[max(error.pos - 100, 0) : error.pos].rstrip()
    if error.doc.startswith(("}", "]"), error.pos) and before.endswith(","):
        cause = "a comma before the closing bracket"
    return f"not valid JSON: {cause[0].lower()}{cause[1:]} at column {column}"


class _Values:
    """Reads values that may span lines, through a window that holds about one of them."""

    def __init__(self, chunks: Iterator[str], name: str, settings: InputSettings) -> None:
        self._chunks, self._name, self._settings = chunks, name, settings
        self._window = ""
        self._position = 0
        self._line = 1
        self._column = 0

    def values(self) -> Iterator[Placed | Refusal]:
        in_array = False
        last_line = on_this_line = 0
        while character := self._next_token():
            if character == ("]" if in_array else "["):
                in_array = not in_array
                self._advance(self._position + 1)
                continue
            if character in "/#`":
                self._skip_to(_LINE_END)
                continue
            on_this_line = on_this_line + 1 if self._line == last_line else 1
            last_line, indent = self._line, self._column
            place = f"{self._name}:{self._line}" + (f"#{on_this_line}" if on_this_line > 1 else "")
            try:
                value, intact = self._value()
            except Unreadable as error:
                # The next line that opens a record as far in as the faulty one did.
                if self._skip_to(re.compile(rf"\n[ \t]{{0,{min(indent, 80)}}}(?=\{{)")):
                    yield Refusal(place, str(error))
                    continue
                yield Refusal(place, f"{error}; nothing after it was read")
                return
            if intact:
                yield place, value
            else:
                yield Refusal(place, f"the record {UNDECODED_REASON}")
        if in_array:
            yield Refusal(f"{self._name}:{self._line}", "the file is cut short: ']' is missing")

    def _next_token(self) -> str:
        while not (token := _TOKEN.search(self._window, self._position)):
            self._advance(len(self._window))
            if not self._extend():
                return ""
        self._advance(token.start())
        return token[0]

    def _value(self) -> tuple[Any, bool]:
        """The value at the position, and whether all its bytes were decoded."""
        limit = self._settings.max_record_length
        while True:
            try:
                value, end = _parse(self._window, self._position, self._settings)
                break
            except json.JSONDecodeError as error:
                near_end = len(self._window) - error.pos < _CUT_TOKEN_LENGTH
                if near_end or error.msg.startswith("Unterminated string"):
                    if len(self._window) - self._position > limit:
                        end = len(self._window)
                        break
                    if self._extend():
                        continue
                raise Unreadable(self._locate(error)) from error
        if end - self._position > limit:
            raise Unreadable(self._settings.past("max_record_length", "the record"))
        intact = self._window.find(UNDECODED, self._position, end) < 0
        self._advance(end)
        return value, intact

    def _locate(self, error: json.JSONDecodeError) -> str:
        if lines := self._window.count("\n", self._position, error.pos):
            return f"{_syntax_fault(error, error.colno)} of line {self._line + lines}"
        return _syntax_fault(error, self._column + error.pos - self._position + 1)

    def _skip_to(self, pattern: re.Pattern[str]) -> bool:
        """Moves past the next match, which has at most 100 characters, or else to the end."""
        while not (found := pattern.search(self._window, self._position)):
            self._advance(max(self._position, len(self._window) - 100))
            if not self._extend():
                self._advance(len(self._window))
                return False
        self._advance(found.end())
        return True

    def _advance(self, end: int) -> None:
        if lines := self._window.count("\n", self._position, end):
            self._line += lines
            self._column = end - self._window.rindex("\n", self._position, end) - 1
        else:
            self._column += end - self._position
        self._position = end

    def _extend(self) -> bool:
        """Doubles what is unread, so that a long record is parsed only a few times over."""
        pieces = [self._window[self._position :]]
        missing = len(pieces[0])
        for chunk in self._chunks:
            pieces.append(chunk)
            if (missing := missing - len(chunk)) <= 0:
                break
        if len(pieces) > 1:
            self._window, self._position = "".join(pieces), 0
        return len(pieces) > 1
