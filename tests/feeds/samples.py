"""Invented stories in the three kinds of feed."""

import json

from extractor.config import Settings
from extractor.stream.feeds.settings import FeedSettings

STORIES = {
    1: "青禾县开通首条无人机送药航线，村民半小时就能收到药品。",
    2: "临江市民夜校新开木工课，报名人数超过一千。",
    3: "社区食堂推出半份菜，老人们说味道不错。",
    4: "港口的自动化码头今天迎来第一艘货轮。",
}


def rss(*numbers):
    items = "".join(
        f'<item><guid isPermaLink="false">{n}</guid><link>/story/{n}</link>'
        f"<pubDate>{n} Mar 2024 08:00:00 +0800</pubDate><description>摘要</description>"
        f"<content:encoded><![CDATA[<p>{STORIES[n]}</p>]]></content:encoded></item>"
        for n in numbers
    )
    namespace = 'xmlns:content="http://purl.org/rss/1.0/modules/content/"'
    return f'<?xml version="1.0"?><rss version="2.0" {namespace}><channel>{items}</channel></rss>'


def atom(*numbers):
    entries = "".join(
        f'<entry><id>{n}</id><link href="/story/{n}"/><updated>2024-03-0{n}T00:00:00Z</updated>'
        f'<content type="html">&lt;p&gt;{STORIES[n]}&lt;/p&gt;</content></entry>'
        for n in numbers
    )
    return f'<feed xmlns="http://www.w3.org/2005/Atom">{entries}</feed>'


def json_feed(*numbers):
    items = [
        {
            "id": str(n),
            "url": f"/story/{n}",
            "content_text": STORIES[n],
            "date_published": f"2024-03-0{n}T08:00:00",
        }
        for n in numbers
    ]
    return json.dumps({"title": "晚报", "items": items}, ensure_ascii=False)


def summaries(*links, summary="摘要"):
    """Items numbered from 1 that link to their stories."""
    items = "".join(
        f'<item><guid isPermaLink="false">{n}</guid><title>第{n}条</title><link>{link}</link>'
        f"<description>{summary}</description></item>"
        for n, link in enumerate(links, 1)
    )
    return f'<rss version="2.0"><channel>{items}</channel></rss>'


def article(number):
    return "\n".join(f"第{n}段说，{STORIES[number]}" for n in range(1, 12))


def page(number):
    paragraphs = "".join(f"<p>{line}</p>" for line in article(number).splitlines())
    return (
        '<html><body><nav><a href="/">首页</a><a href="/sports">体育</a></nav>'
        f"<article>{paragraphs}</article><footer>版权所有</footer></body></html>"
    )


def feed_settings(**changes):
    return Settings().section("feeds", FeedSettings, **changes)
