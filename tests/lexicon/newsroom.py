"""Invented news, cut into words by hand, so that the lexicon's tests depend on no model's skill."""

import random
import re
from datetime import datetime, timedelta, timezone
from itertools import accumulate, pairwise

import numpy as np

from extractor.analysed import REPORT, AnalysedTexts
from extractor.documents import Document
from extractor.results import KINDS

BEIJING = timezone(timedelta(hours=8))
START = datetime(2025, 3, 3, 12, tzinfo=BEIJING)

SUBJECTS = "村民 学生 游客 工人 医生 教师 司机 农民 专家 记者 商人 渔民 厨师 画家 律师 护士"
VERBS = "参观 介绍 喜欢 讨论 研究 寻找 想起 提到 了解 关注 称赞 批评 描写 拍摄 回忆 询问"
ADVERBS = "已经 仍然 常常 渐渐 终于 忽然 一直 始终 大概 确实 的确 依旧 再次 从来 往往 早已"
PREDICATES = "出名 热闹 安静 流行 普及 消失 改变 成熟 完成 开放 结束 扩大 减少 增加 恢复 稳定"

# [word], [word person] or [word person 0.4]; a confidence of * is "from the lexicon".
_TOKEN = re.compile(r"\[(\S+?)(?: ([a-z]+))?(?: ([\d.]+|\*))?\]|(\S+)")


def analysed(text, bounds, reports):
    token_starts = np.zeros(len(text) + 1, bool)
    token_starts[bounds] = True
    starts = np.array([0, len(text) + 1])
    return AnalysedTexts(text + "\n", starts, token_starts, np.array(reports, REPORT))


class Newsroom:
    def __init__(self):
        self._random = random.Random(0)
        self._days = 0

    def item(self, tokens, **fields):
        """A document and its analysis, from tokens separated by spaces."""
        found = _TOKEN.findall(tokens)
        spellings = [new or old for new, _, _, old in found]
        text, bounds = "".join(spellings), [0, *accumulate(map(len, spellings))]
        reports = []
        for (new, kind, confidence, _), span in zip(found, pairwise(bounds), strict=True):
            if new:
                aided = confidence == "*"
                sureness = 1.0 if aided else float(confidence or 0.95)
                reports.append((*span, sureness, KINDS.index(kind or "word"), aided, False))
        fields.setdefault("published", START)
        return Document(text, **fields), analysed(text, bounds, reports)

    def sentence(self, middle):
        """`middle` among ordinary words that differ from call to call."""
        subject, verb, adverb, predicate = (
            self._random.choice(words.split()) for words in (SUBJECTS, VERBS, ADVERBS, PREDICATES)
        )
        return f"{subject} {verb} 了 {middle} {adverb} {predicate} 。".replace(
            "了 ", self._random.choice(["了 ", "过 ", "的 ", "到 ", ": "]), 1
        )

    def stories(self, middle, count, *, times=1, **fields):
        """Independent documents with `middle`, each a day after the last unless `published`."""
        items = []
        for _ in range(count):
            self._days += 1
            own = {"published": START + timedelta(self._days)} | fields
            items.append(self.item(" ".join(self.sentence(middle) for _ in range(times)), **own))
        return items

    def background(self, sentences=1500):
        """A document of ordinary words, against which cohesion can be measured."""
        tokens = (self.sentence(self._random.choice(SUBJECTS.split())) for _ in range(sentences))
        return self.item(" ".join(tokens))
