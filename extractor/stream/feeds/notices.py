"""Tells a paywall's notice from an article: it stands on the pages of different stories.

Taken for their text, it would make duplicates of the items. Any two feeds may lead to it.
"""

from extractor.documents import Document
from extractor.stream.feeds.feed import Feed
from extractor.stream.feeds.memory import digest

_REMEMBERED_ARTICLES = 300


def remember_article(feed: Feed, document: Document, article: str, feeds: list[Feed]) -> None:
    key, story = _key(document, article), _story(document)
    is_repeated = is_notice(feed, document, article, feeds)
    feed.articles.pop(key, None)  # The one unseen for longest is forgotten.
    feed.articles[key] = [] if is_repeated else story
    if len(feed.articles) > _REMEMBERED_ARTICLES:
        del feed.articles[next(iter(feed.articles))]


def is_notice(feed: Feed, document: Document, article: str, feeds: list[Feed]) -> bool:
    if digest(article) in feed.state.seen:  # Where states without `articles` have it.
        return True
    key, story = _key(document, article), set(_story(document))
    return any(story.isdisjoint(each.articles[key]) for each in feeds if key in each.articles)


def _key(document: Document, article: str) -> str:
    """Without the title and the first lines, which a paywall shows above its notice."""
    known = document.title_and_text
    return digest("\n".join(line for line in article.splitlines() if line not in known) or article)


def _story(document: Document) -> list[str]:
    """Two items are one story if they share the link, or the title and the feed's text."""
    return [digest((document.url or "").partition("#")[0]), digest(document.title_and_text)]
