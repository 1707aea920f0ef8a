"""Word lists in the formats of segmenters, input methods and CC-CEDICT, and as tables."""

import csv
import json
import logging
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import dropwhile, takewhile

from extractor.documents.containers import files
from extractor.documents.dictionaries import input_methods
from extractor.documents.fields.names import plain_name
from extractor.documents.fields.records import list_names
from extractor.documents.model import CHINESE, InputError, InputSettings, Refusal
from extractor.documents.reading import read_head, without_flags
from extractor.encoding_detection import UNDECODED, UNDECODED_REASON
from extractor.errors import Unreadable
from extractor.folding import HAN, visible

log = logging.getLogger(__name__)

MAX_WORD_LENGTH = 100
_LONGEST_LINE = 100_000

_WORD_COLUMNS = {"word", "words", "term", "词", "词语", "词条", "词汇", "单词", "新词", "词组"}
_TERM_COLUMNS = {"术语", "名称", "名词", "中文"}
_GLOSSARY_COLUMNS = _TERM_COLUMNS | {"同义词", "说明", "释义", "定义", "备注"}
# Nearly every line of a large dictionary is of this form, and needs no closer look.
_SIMPLE_LINE = re.compile(f"([{HAN}]{{1,{MAX_WORD_LENGTH}}})(?:[ \t][ \t0-9A-Za-z]*| \\d+\\.\\d+)?")
_TOTAL_ROWS = {"total", "总计：", "合计："}
_CONTROL = re.compile("[\\x00-\\x1f\\x7f\\ud800-\\udfff]")
_CEDICT = re.compile(r"(\S+)\s+(\S+)\s+\[\[?[^\[\]]*\]\]?\s*/.*")
_NUMBER = re.compile(r"[-+]?\d[\d,]*(?:\.\d+)?(?:[eE][-+]?\d+)?%?")
_TAG = re.compile(r"[A-Za-z][A-Za-z_]{0,11}\d?")
_PINYIN = re.compile(r"[A-Za-z\u00c0-\u01dc:']+\d?")
_LIST_MARK = re.compile(f'(?<=[{HAN}"])[,;|]|[,;|](?=[{HAN}"])|[,;|]$')
_COMMENT = re.compile(r"\s(?:#|//)(?:\s.*|[^\x00-\x7f].*)?$")
_RIME_KEY = re.compile(r"^(?:name|version):", re.M)
_SEVERAL_WORDS = "cannot tell which part of {!r} is the word; write one word a line"

LineParser = Callable[[str], list[str]]
Form = tuple[LineParser, int]
Columns = Sequence[str] | None
OnRefusal = Callable[[Refusal], None]


class _TooLong(Unreadable): ...


class _Garbled(Unreadable): ...


def read_dictionary(
    path: files.PathName, *, on_refusal: OnRefusal | None = None, columns: Columns = None
) -> list[str]:
    """The words of a file, in order and as spelled; the format and encoding are detected.

    A line that cannot be read goes to `on_refusal`, or without one is an InputError.
    One that is too long or has a control character is logged instead: no text would match it.
    `columns` are the names or numbers of those to take, if it is a table that has them.
    """
    name, words = files.display_name(path), []
    try:
        head, whole = read_head(files.text_chunks(files.read_chunks(path), InputSettings()))
        first_lines = [visible(line).strip(" ") for line in head.split("\n")]
        parse, header_lines = _layout(first_lines, name, columns)
        lines = dropwhile(lambda n: n[0] <= header_lines, files.split_lines(whole, _LONGEST_LINE))
        word_is_first = parse in (_parse_line, _parse_coded_line)
        for number, line in lines:
            if word_is_first and line and (simple := _SIMPLE_LINE.fullmatch(line)):
                words.append(simple[1])
                continue
            try:
                words += _words(line, parse)
            except Unreadable as error:
                refusal = Refusal(f"{name}:{number}", without_flags(str(error)))
                if on_refusal:
                    on_refusal(refusal)
                elif isinstance(error, _TooLong):
                    fields = {"event": "refused", "place": refusal.place, "reason": refusal.reason}
                    log.warning("refused %s", refusal, extra=fields)
                elif isinstance(error, _Garbled):
                    log.warning("passed over %s", refusal, extra={"event": "note"})
                else:
                    raise InputError(refusal.place, refusal.reason) from error
    except Unreadable as error:
        raise InputError(name, without_flags(str(error))) from error
    return words


def _layout(lines: list[str], name: str, columns: Columns) -> Form:
    """The parser for the file's lines, and how many of them are its header."""
    bare = [line.strip() for line in lines]
    if _RIME_KEY.search("\n".join(bare[:200])):
        if "..." not in bare:
            raise Unreadable("the Rime header does not end: the line '...' is missing")
        end = bare.index("...")
        return _column_parser("\t", [_rime_text_column(lines[:end])], quoted=False), end + 1
    filled = [(n, line) for n, line in enumerate(lines, 1) if line.strip() and line[0] != "#"]
    if columns and (table := _glossary(filled, name, columns)):
        return table
    for rank, (number, line) in enumerate(filled[:5]):
        for delimiter in "\t,;|":
            cells = [plain_name(cell.strip(' "')) for cell in line.split(delimiter)]
            column = next((n for n, cell in enumerate(cells) if cell in _WORD_COLUMNS), None)
            # A header has no figures, and alone on the first line only an English name is one.
            if column is None or any(_NUMBER.fullmatch(cell) for cell in cells):
                continue
            if len(cells) > 1 and (cells[column].isascii() or not _TAG.fullmatch(cells[-1])):
                return _column_parser(delimiter, [column], quoted=True), number
            if rank == 0 and cells == ["word"]:
                return _parse_line, number
    if filled and filled[0][1][0] != "{" and (table := _glossary(filled, name, columns)):
        return table
    heading = list(takewhile(lambda line: input_methods.HEADING.fullmatch(line[1]), filled))
    entries = [line.strip() for _, line in filled[len(heading) : 200]]
    parse = _parse_coded_line if input_methods.has_codes_first(entries) else _parse_line
    return parse, heading[-1][0] if heading and entries else 0


def _glossary(filled: list[tuple[int, str]], name: str, columns: Columns) -> Form | None:
    """For a table with several columns of Chinese. A title may stand above it."""
    for delimiter in "\t,;|":
        rows = [(n, next(csv.reader([line], delimiter=delimiter))) for n, line in filled[:200]]
        rows = list(dropwhile(lambda row: sum(map(bool, row[1])) < 2, rows[:5])) + rows[5:]
        chinese = [[n for n, cell in enumerate(row) if CHINESE.search(cell)] for _, row in rows]
        if 3 * sum(len(each) > 1 for each in chinese[1:]) < max(sum(map(bool, chinese)), 1):
            continue
        number, names = rows[0][0], [plain_name(cell) for cell in rows[0][1]]
        wanted = set(map(plain_name, columns or ()))
        taken = [n for n, each in enumerate(names) if {each, str(n + 1)} & wanted]
        if len(taken) < len(wanted):
            raise Unreadable(
                f"not all of {list_names(columns or ())} are among {list_names(rows[0][1])}"
            )
        taken = taken or [n for n, each in enumerate(names) if each in _TERM_COLUMNS][:1]
        taken = taken or [Counter(each[0] for each in chinese if each).most_common(1)[0][0]]
        has_header = not chinese[0] or not (wanted | _GLOSSARY_COLUMNS).isdisjoint(names)
        shown = list_names(rows[0][1][n] if has_header else str(n + 1) for n in taken)
        hint = " (--dictionary-column names others)" * (columns == ())
        log.warning("%s: took the words in column %s", name, shown + hint, extra={"event": "note"})
        return _column_parser(delimiter, taken, quoted=True), number - (not has_header)
    return None


def _rime_text_column(header: list[str]) -> int:
    import yaml

    try:
        return list(yaml.safe_load("\n".join(header))["columns"]).index("text")
    except (yaml.YAMLError, LookupError, TypeError, ValueError, RecursionError):
        return 0


def _column_parser(delimiter: str, columns: list[int], *, quoted: bool) -> LineParser:
    def parse(line: str) -> list[str]:
        cells = _split(line, delimiter) if quoted else line.split(delimiter)
        if not any(cell.strip() for cell in cells):
            return []
        if quoted and cells[0].strip().lower() in _TOTAL_ROWS:
            return []
        if not (words := [w for n in columns if n < len(cells) and (w := cells[n].strip())]):
            raise Unreadable(f"no word in column {columns[0] + 1}")
        if not quoted and " " in words[0]:
            return _parse_line(words[0])
        # Exports put an apostrophe before what a spreadsheet would take for a formula.
        return [word[1:] if re.match("'[-+=@]", word) else word for word in words]

    return parse


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise Unreadable(f"a quote is not closed, or not doubled ({error})") from error


def _words(line: str | None, parse: LineParser) -> list[str]:
    if line is None:
        raise _TooLong(f"the line has more than {_LONGEST_LINE:,} characters")
    if UNDECODED in line:
        raise Unreadable(f"the line {UNDECODED_REASON}")
    line = visible(line).strip(" \x1a")
    if not line.strip() or line.lstrip().startswith(("#", "//", "```")):
        return []
    words = parse(line)
    for word in words:
        if _CONTROL.search(word):
            raise _Garbled(f"{word[:40]!r} is no word: it has a control character")
        if len(word) > MAX_WORD_LENGTH:
            raise _TooLong(f"{word[:20]!r}... is no word: over {MAX_WORD_LENGTH} characters")
    return words


def _parse_coded_line(line: str) -> list[str]:
    """A line of a file in which the code comes first."""
    line = line.strip()
    if word := input_methods.word_beside_code(line, codes_first=True):
        return [word]
    _, *rest = re.split("\t" if "\t" in line else " +", line)
    return _parse_line(rest[0] if rest and not CHINESE.search(line) else line)


def _parse_line(line: str) -> list[str]:
    line = line.strip()
    if line.startswith(('{"', '["')) or (
        line.startswith("{") and line.endswith("}") and ":" in line
    ):
        return _parse_json(line)
    if "/" in line:
        if entry := _CEDICT.fullmatch(line):
            return list(dict.fromkeys(entry.groups()))
        if (tagged := re.fullmatch(f"(\\S*[{HAN}])/[a-z]{{1,4}}", line)) is not None:
            return [tagged[1]]
    if word := input_methods.word_beside_code(line, codes_first=False):
        return [word]
    if "#" in line or "//" in line:
        line = _COMMENT.sub("", line).strip()
    if "\t" in line:
        cells = line.split("\t")
    elif len(line) > 1 and (mark := _LIST_MARK.search(line)) and " " not in line[: mark.start()]:
        cells = _split(line, mark[0])
    else:
        return [_without_details(line)]
    cells = [cell.strip() for cell in cells if cell.strip()]
    chinese = [cell for cell in cells if CHINESE.search(cell)]
    if len(chinese) > 1:
        raise Unreadable(_SEVERAL_WORDS.format(line[:40]))
    return [_without_details(cell) for cell in chinese or cells[:1]]


def _without_details(line: str) -> str:
    """The word, without the frequencies, tags or pinyin that follow it."""
    parts = line.split()
    if len(parts) == 1:
        return line[1:-1] if len(line) > 2 and line[0] == line[-1] == '"' else line
    if any(CHINESE.search(part) for part in parts[1:]):
        # One name can hold spaces between scripts, as in "iPhone 手机 5 nz".
        last = max(n for n, part in enumerate(parts) if CHINESE.search(part))
        if _NUMBER.fullmatch(parts[0]) or any(CHINESE.search(part) for part in parts[:last]):
            raise Unreadable(_SEVERAL_WORDS.format(line[:40]))
        parts[: last + 1] = [" ".join(parts[: last + 1])]
    elif not CHINESE.search(parts[0]):
        while len(parts) > 1 and (
            _NUMBER.fullmatch(parts[-1]) or re.fullmatch("[a-z]{1,3}", parts[-1])
        ):
            parts.pop()
        return " ".join(parts)
    for detail in parts[1:]:
        if not (_NUMBER.fullmatch(detail) or _TAG.fullmatch(detail) or _PINYIN.fullmatch(detail)):
            raise Unreadable(f"{detail[:30]!r} after {parts[0][:30]!r} is no frequency or tag")
    return parts[0]


def _parse_json(line: str) -> list[str]:
    try:
        value = json.loads(line)
    except (ValueError, RecursionError) as error:
        raise Unreadable("not valid JSON; write one word or record a line") from error
    words = value if isinstance(value, list) else [value.get("word")]
    if not all(isinstance(word, str) and word.strip() for word in words):
        raise Unreadable("expected a record with the field 'word', or a list of words")
    return [word.strip() for word in words]
