"""Invented stories in the three kinds of feed."""

import json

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
