"""The checks as users meet them: the section `acceptance` of the settings, and their words."""

from dataclasses import dataclass
from typing import NamedTuple

from extractor.schema import Count, Positive, Share


@dataclass(frozen=True)
class AcceptanceSettings:
    """`config/defaults/acceptance.yaml` explains each."""

    min_documents: Positive
    min_term_documents: Positive
    extra_documents_without_spread: Count
    min_variety: Count
    max_neighbour_share: Share
    max_after_number: Share
    max_inside_share: Share
    min_whole_share: Share
    min_confidence: Share
    min_cut_share: Share
    min_cohesion: float
    min_word_strength: Share
    min_term_strength: Share
    slack: Share
    latin_words: bool
    # An earlier release took its weights from here. They are still read, and have no effect.
    word_weights: dict[str, float] | None = None
    term_weights: dict[str, float] | None = None


class Wording(NamedTuple):
    measure: str
    failure: str


# By the check's name, and then by language.
WORDINGS = {
    "documents": {
        "en": Wording("independent documents", "too few independent documents have it"),
        "zh": Wording("独立文档数", "独立文档太少"),
    },
    "spread": {
        "en": Wording("days or sources", "its few documents are of one day and one source"),
        "zh": Wording("日期或来源数", "仅有的几篇文档都来自同一天、同一来源"),
    },
    "confidence": {
        "en": Wording("mean confidence", "the analysis is unsure of it"),
        "zh": Wording("平均置信度", "分析结果不够确定"),
    },
    "cut_share": {
        "en": Wording("share cut as a word", "the analysis seldom cuts it as a word"),
        "zh": Wording("切分成词的比例", "多数情况下没有被切分成词"),
    },
    "cohesion": {
        "en": Wording("cohesion in bits", "its parts meet little more often than by chance"),
        "zh": Wording("凝固度（比特）", "各部分结合得不够紧密"),
    },
    "no_word": {
        "en": Wording("number or mask", "it is a number, a reference or a masked name"),
        "zh": Wording("编号或隐名", "它是数字、编号或隐去的姓名"),
    },
    "glued": {
        "en": Wording("glued", "it is a word with a verb or a free ending stuck on"),
        "zh": Wording("粘连", "它是词语与动词或词尾的粘连"),
    },
    "inside_share": {
        "en": Wording("share inside accepted words", "it gives way to a longer word"),
        "zh": Wording("位于已收录词语之内的比例", "它让位于更长的词语"),
    },
    "after_number": {
        "en": Wording("share after a number", "it is a piece of a date or a quantity"),
        "zh": Wording("紧跟数字的比例", "它是日期或数量的片段"),
    },
    "neighbour_share": {
        "en": Wording("share beside one character", "it is part of something longer"),
        "zh": Wording("与同一个字相邻的比例", "它是更长词语的一部分"),
    },
    "bound_share": {
        "en": Wording("share after part of a word", "it is the shared end of longer words"),
        "zh": Wording("紧跟构词成分的比例", "它是多个更长词语共有的词尾"),
    },
    "whole_share": {
        "en": Wording("share between word boundaries", "it mostly cuts across other words"),
        "zh": Wording("两端均为词界的比例", "它多数时候跨越了其他词语的边界"),
    },
    "left_variety": {
        "en": Wording("different left neighbours", "too few different things precede it"),
        "zh": Wording("左邻种类数", "左侧搭配过于单一"),
    },
    "right_variety": {
        "en": Wording("different right neighbours", "too few different things follow it"),
        "zh": Wording("右邻种类数", "右侧搭配过于单一"),
    },
    "strength": {
        "en": Wording("strength", "it does not behave enough like a word or a term"),
        "zh": Wording("综合强度", "它还不够像一个词或术语"),
    },
}
