"""The lines of input methods' text exports, where a code stands beside the word."""

import re

from extractor.documents.model import CHINESE
from extractor.folding import HAN

_WORD = f"[^\\s=,()]*[{HAN}][^\\s=()]*"
_CODE = "[a-zü'][a-zü'|;1-5]*"
_FIGURES = r"(?:\s+-?[\d.]+)*"
_CODE_FIRST = re.compile(f"((?:{_CODE} +)+)(?:\\d+ +)?({_WORD})(?:\\s[\t -~]*)?")
_OPENS_WITH_CODE = re.compile(f"(?:{_CODE}\\s+)+{_WORD}")
_SYLLABLE = "(?:[zcs]h|[b-df-hj-np-tw-z])?[aeiouvü]{1,3}(?:ng|n|r)?[1-5]?"
_SURE_FORMS = [
    re.compile(form)
    for form in (
        f"[a-z]+(?:,\\d+=|=\\d+,)({_WORD})",  # Custom phrases: ymx,1=云木溪 and ymx=1,云木溪.
        f"{_CODE}(?: {_CODE})+,([{HAN}]+)(?:,\\d+)?",
        f"({_WORD})=[a-z]+(?:'[a-z]+)+",
        f"({_WORD})\\([a-z'| ]+\\){_FIGURES}",  # Baidu: 云木溪(yun|mu|xi) 3.
        f"({_WORD}) +[a-z]+(?:\\|[a-z]*)+{_FIGURES}",
        f"({_WORD}){_FIGURES}(?: +[ㄅ-ㄯˊˇˋ˙-]+)+{_FIGURES}",  # Zhuyin.
    )
]
_INTERLEAVED = re.compile(f"(?:[{HAN}]+{_SYLLABLE})+[{HAN}]*")  # 云yun木mu溪xi.
HEADING = re.compile(r";.*|(?:名称|作者|编辑)=.*")
_LONGEST_ENTRY = 400


def has_codes_first(lines: list[str]) -> bool:
    """Whether most lines are like `fsiy 云木溪`. A single one may be a name: `app 商店`."""
    lines = [line[:_LONGEST_ENTRY] for line in lines]
    if len(lines) == 1 and (only := _CODE_FIRST.fullmatch(lines[0])):
        return _spells(*only.groups())
    coded = sum(bool(_OPENS_WITH_CODE.match(line)) for line in lines)
    return coded >= max(2, 0.6 * len(lines))


def word_beside_code(line: str, *, codes_first: bool) -> str | None:
    if len(line) > _LONGEST_ENTRY:
        return None
    if found := _CODE_FIRST.fullmatch(line):
        code, word = found.groups()
        is_parted = "'" in code or (" " in code.strip() and _spells(code, word))
        return word if codes_first or is_parted else None
    for form in _SURE_FORMS:
        if found := form.fullmatch(line):
            return found[1]
    if _INTERLEAVED.fullmatch(line) and len(re.findall("[a-z]+", line)) > 1:
        return "".join(CHINESE.findall(line))
    return None


def _spells(code: str, word: str) -> bool:
    """Whether the code could be the word's pinyin."""
    syllables = f"(?:{_SYLLABLE} *){{{len(word)}}}"
    return 1 < len(word) <= 10 and bool(re.fullmatch(syllables, code))
