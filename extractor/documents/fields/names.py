"""Which of a record's fields hold the text, the title, the date and so on."""

import re
from functools import lru_cache
from typing import NamedTuple

from extractor.folding import HAN, word_key


class Fields(NamedTuple):
    """For each part of a document, the names that may hold it, the best first."""

    text: tuple[str, ...]
    summary: tuple[str, ...]
    title: tuple[str, ...]
    id: tuple[str, ...]
    url: tuple[str, ...]
    source: tuple[str, ...]
    published: tuple[str, ...]
    wrapper: tuple[str, ...]


_USUAL_NAMES = {
    "text": """
        text maintext content_text content_html content body article_body full_text raw_text
        plain_text body_text body_html content_encoded article_text article_content news_content
        news_text text_content page_content contents article html
        正文 内容 文本 全文 内文 本文 正文内容 新闻内容 新闻正文 文章内容 文章正文 文本内容
        报道内容 微博正文 微博内容""",
    "summary": "summary description abstract desc message sentence 摘要 简介 描述 概要 句子",
    "title": "title headline news_title article_title subject 标题 题目 新闻标题 文章标题 题名",
    # A column such as 序号 only numbers the rows of one file, so it identifies nothing.
    "id": """
        id _id guid uuid doc_id document_id article_id news_id
        编号 文章编号 新闻编号 文章id 新闻id""",
    "url": """
        url link permalink href article_url source_url web_url uri external_url
        链接 网址 连结 原文链接 文章链接 新闻链接""",
    "source": """
        source source_domain source_name hostname source_hostname site site_name publisher outlet
        media 来源 媒体 出处 新闻来源 文章来源 来源网站 媒体名称 网站""",
    "published": """
        published published_at date_published date_publish publish_date published_date pub_date
        publication_date publish_time published_time pub_time publish_at posted_at post_date
        release_date datetime date timestamp time created_at create_time created ts
        发布时间 发布日期 发表时间 发表日期 发稿时间 出版日期 刊登日期 报道时间 新闻时间 日期时间
        日期 时间 创建时间 updated updated_at date_modified 更新时间""",
    "wrapper": """
        items entries entry payload after articles article documents records results result data
        rows list news posts hits _source 数据 新闻 文章""",
}
# As bibliographic databases write them: Title-题名.
_IN_TWO_LANGUAGES = re.compile(f"[A-Z][A-Za-z]+-([{HAN}]+)")
_SEPARATORS = re.compile(r"[\s_:-]+")


def plain_name(name: str) -> str:
    """A name without case, width, separators or Traditional forms."""
    return _SEPARATORS.sub("", word_key(name).lower().replace("佈", "布"))


@lru_cache(maxsize=256)
def find_fields(names: tuple[str, ...]) -> Fields:
    """Cached, since the records of one input nearly always have the same names."""
    by_plain_name: dict[str, list[str]] = {}
    for name in names:
        chinese = both[1] if (both := _IN_TWO_LANGUAGES.fullmatch(name)) else name
        by_plain_name.setdefault(plain_name(chinese), []).append(name)
    found = (tuple(n for usual in part for n in by_plain_name.get(usual, ())) for part in _usual())
    return Fields(*found)


@lru_cache
def _usual() -> list[dict[str, None]]:
    return [dict.fromkeys(map(plain_name, _USUAL_NAMES[part].split())) for part in Fields._fields]
