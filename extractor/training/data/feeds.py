"""The six feeds and the witness: from each repository's own layout to dated documents.

The expected digests fix every character, so this does not use the product's readers, which change.
"""

import html
import json
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from extractor.training.data.clones import Clones

HAN = re.compile("[\u3400-\u9fff]")
_FEED_CHARACTERS, _LEAST_HAN = 8_000_000, 4
_E_MAIL_OR_TELEPHONE = re.compile(
    r"[\w.+-]+@[\w-]+\.[\w.-]+|\(?0\d{1,3}\)?[-－ ]?\d{3,4}[-－ ]?\d{3,4}|1[3-9]\d{9}", re.ASCII
)
# Applied in this order.
_MARKUP = {
    r"(?s)```.*?```|<(script|style|figure|iframe)\b.*?</\1>|<!--.*?-->": "",
    r"!\[[^\]]*\]\([^)]*\)": "",  # An image.
    r"\[([^\]]*)\]\((?:[^()]|\([^()]*\))*\)": r"\1",  # A link.
    r"</?(p|br|div|li|tr|h\d|section)\b[^>]*>": "\n",
    r"</?[a-zA-Z][^>]*>|https?://[!-~]+|\{\.[\w-]+\}|\*+|`": "",
    r"(?m)^\s*(?:[#>]+\s*|-+\s+)+": "",
}


class Article(NamedTuple):
    published: str
    source: str
    title: str
    text: str

    def as_json(self) -> str:
        fields = {name: value for name, value in self._asdict().items() if value}
        return json.dumps(fields, ensure_ascii=False)


def selected(articles: Iterable[Article]) -> list[Article]:
    """The Chinese ones by date, without repeats, until the feed is full."""
    by_text: dict[str, Article] = {}
    size = 0
    for article in sorted(articles, key=lambda article: article.published):
        is_chinese = len(HAN.findall(article.text)) >= _LEAST_HAN
        if is_chinese and article.text not in by_text and size < _FEED_CHARACTERS:
            by_text[article.text] = article
            size += len(article.title) + len(article.text)
    return list(by_text.values())


def evening_news(clones: Clones) -> Iterator[Article]:
    for path, text in clones["DuckBurnIncense/xin-wen-lian-bo"].files(r"news/202[234]\d{4}\.md"):
        for title, body in re.findall(r"(?sm)^### ([^\n]*)\n(.*?)\[查看原文\]", text):
            yield Article(_day_in(path), "新闻联播", title.strip(), _without_markup(body))


def newspaper(clones: Clones) -> Iterator[Article]:
    for path, text in clones["zephyr-fun/Tiny_Search_Engine"].files(r"data/20200[1-4]\d\d/.*\.txt"):
        found = re.match(r"(?s)连接：\S*\s*标题：(.*?)内容：(.*)", text)
        if found and "本版责编" not in found[1]:  # That is a page's list of editors.
            yield Article(_day_in(path), "人民日报", " ".join(found[1].split()), _tidy(found[2]))


def finance(clones: Clones) -> Iterator[Article]:
    clone = clones["echo-stacker/cailianshe-daily-archive"]
    for _, text in clone.files(r"sources/cls/data/.*\.jsonl"):
        for row in map(json.loads, filter(None, text.split("\n"))):
            title, body = re.findall(r"(?s)(?:【(.*?)】)?(.*)", row["content"])[0]
            yield Article(row["date"], "财联社", title, _tidy(body))


def newsletter(clones: Clones) -> Iterator[Article]:
    clone = clones["ruanyf/weekly"]
    added = clone.days_added()
    for path, text in clone.files(r"docs/issue-\d+\.md"):
        title, _, body = text.strip().partition("\n")
        # Each issue ends by repeating older ones.
        body = re.split(r"(?m)^## (?:往年回顾|历史上的本周|回顾|订阅|欢迎订阅)\s*$", body)[0]
        if added[path] >= "2019":
            yield Article(added[path], "科技爱好者周刊", title.lstrip("# "), _without_markup(body))


def taiwan(clones: Clones) -> Iterator[Article]:
    clone = clones["kiang/www.tainan.gov.tw"]
    for _, text in clone.files(r"docs/data/202[56]/\d\d/[\d-]+_\d+\.json"):
        row = json.loads(text)
        body = re.sub(r"(?m)^\s*發稿(單位|時間|日期)[:：].{0,40}$", "", row.get("content") or "")
        yield Article(row["published"][:10], "臺南市政府", row["title"], _tidy(body))


def headlines(clones: Clones) -> Iterator[Article]:
    for path, text in clones["justjavac/weibo-trending-hot-search"].files(r"raw/202[0-3]-.*\.json"):
        for row in json.loads(text):
            yield Article(_day_in(path), "微博热搜", "", row["title"].strip("# "))


def witness(clones: Clones) -> list[Article]:
    """A second outlet for the years of `headlines`. It is for measuring only."""
    by_address: dict[str, Article] = {}
    for path, text in clones["justjavac/zhihu-trending-hot-questions"].files(r"raw/20.*\.json"):
        for row in json.loads(text):
            if row["url"] not in by_address:
                by_address[row["url"]] = Article(_day_in(path), "知乎热榜", "", _tidy(row["title"]))
    return [article for article in selected(by_address.values()) if article.published < "2024"]


FEEDS: dict[str, Callable[[Clones], Iterator[Article]]] = {
    "evening-news": evening_news,
    "newspaper": newspaper,
    "finance": finance,
    "newsletter": newsletter,
    "taiwan": taiwan,
    "headlines": headlines,
}


def _day_in(path: str) -> str:
    """From a path such as news/20220131.md or raw/2022-01-31.json."""
    digits = path.partition("/")[2].replace("-", "")
    return f"{digits[:4]}-{digits[4:6]}-{digits[6:8]}"


def _tidy(text: str) -> str:
    """The lines with Chinese in them, without e-mail addresses and telephone numbers."""
    lines = _E_MAIL_OR_TELEPHONE.sub(" ", text).splitlines()
    return "\n".join(line.strip() for line in lines if HAN.search(line))


def _without_markup(text: str) -> str:
    for pattern, replacement in _MARKUP.items():
        text = re.sub(pattern, replacement, text)
    return _tidy(html.unescape(text))
