"""Builds the table that `extractor.folding` reads, from Unicode's and OpenCC's data.

Lexicon keys are folded, so a change to the table is a change of the lexicon's format.
"""

import re
import unicodedata
from collections import Counter

from opencc import OpenCC

from extractor.folding import HAN
from extractor.resources import FOLDING_TABLE
from extractor.training.sources import jieba_words

# Marks that Traditional text or other keyboards write differently.
MARKS = dict(zip("「」『』﹁﹂・･•‧∙○―─", "“”‘’“”·····〇——", strict=True))
# Forms that OpenCC leaves alone and mainland text does not use.
PRONOUNS = dict(zip("妳牠祂", "你它他", strict=True))
# Some characters, such as 藉, are variants in certain words only. They are folded if that is so
# in this many words, and in this share of the words that have them.
MIN_WORDS = 5
MIN_SHARE = 0.2
LAST_CODE_POINT = 0x323AF


def plain_form(character: str) -> str:
    """Width and case folded, wherever that leaves a single character."""
    if character in MARKS:
        return MARKS[character]
    narrow = unicodedata.normalize("NFKC", character)
    # Circled and raised digits are labels and powers, not parts of a number.
    if len(narrow) != 1 or unicodedata.category(character) in ("No", "So"):
        narrow = character
    narrow = MARKS.get(narrow, narrow)
    return narrow.lower() if len(narrow.lower()) == 1 else narrow


def han_variants() -> dict[str, str]:
    """Each Traditional, Taiwan or Hong Kong character with its Simplified form."""
    han = re.findall(f"[{HAN}]", "".join(map(chr, range(0x3400, LAST_CODE_POINT + 1))))
    simpler = dict(PRONOUNS)
    words = jieba_words()
    frequency: Counter[str] = Counter()
    for entry in words:
        frequency.update(dict.fromkeys(entry.word, entry.frequency))

    def simplest(character: str) -> str:
        while character in simpler:
            character = simpler[character]
        return character

    def add(variant: str, simplified: str) -> None:
        if variant not in simpler and simplest(simplified) != variant:
            simpler[variant] = simplified

    for conversion in ("t2s", "tw2s", "hk2s"):
        converted = OpenCC(conversion).convert("\n".join(han)).split("\n")
        for variant, simplified in zip(han, converted, strict=True):
            # 么 stays as it is, although Taiwan writes it for the rarer 幺.
            if conversion == "t2s" or frequency[simplified] >= frequency[variant]:
                add(variant, simplified)
    text = "\n".join(entry.word for entry in words)
    traditional = OpenCC("s2tw").convert(text)
    uses = Counter(traditional)
    for (variant, simplified), count in Counter(zip(traditional, text, strict=True)).items():
        common = count >= max(MIN_WORDS, MIN_SHARE * uses[variant])
        if common and frequency[simplified] >= frequency[variant]:
            add(variant, simplified)
    return {character: simplest(character) for character in simpler}


def build() -> None:
    variants = han_variants()
    table = {}
    for character in map(chr, range(0x20, LAST_CODE_POINT + 1)):
        plain = plain_form(plain_form(character))
        if (folded := variants.get(plain, plain)) != character:
            table[character] = folded
    lines = "".join(table), "".join(table.values())
    FOLDING_TABLE.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    build()
