"""Small repositories in the layouts of the public ones. All their text is invented."""

import gzip
import json
import os
import subprocess


def as_json(value):
    return json.dumps(value, ensure_ascii=False)


def weekly_issue(number, body):
    return f"# 周刊第{number}期\n\n{body}\n\n## 往年回顾\n\n旧的文章不再收录\n"


HOT_SEARCHES = {
    f"raw/2021-03-{day:02}.json": as_json(
        [{"title": f"#{'潮汐經濟' if day > 9 else '潮汐经济'}又带火了青桐岭和茶寮，第{day}天#"}] * 2
    )
    for day in range(1, 13)
}
SENTENCE = "# text\n1\t陈\tB-PER\n2\t志铎\tI-PER\n3\t到\tO\n4\t青桐岭\tB-LOC\n\n"
FIELD = "鹭汀 疗法  有效\n\n" * 140

# Each has one commit, or a list of them with their days.
REPOSITORIES = {
    "DuckBurnIncense/xin-wen-lian-bo": {
        "news/20220105.md": "\ufeff### 茶园开采 \n\n<p>**青桐岭**的[茶园](http://a.example/(1))开采了。"
        "</p><script>不要这句</script>![图片](a.png)\n> 电话010-12345678 &amp; 来信\n[查看原文](x)",
        "news/20250105.md": "### 太晚\n这一年不在范围之内\n[查看原文](x)",
    },
    "zephyr-fun/Tiny_Search_Engine": {
        "data/20200203/头版.txt": "连接：\n标题：鹭汀岛\n 通航\n内容：\n 首班渡轮启航\nEnd",
        "data/20200203/末版.txt": "连接：\n标题：本版责编\n内容：这是编辑的名单",
    },
    "echo-stacker/cailianshe-daily-archive": {
        "sources/cls/data/a.jsonl": "\n".join(
            as_json({"date": day, "content": content})
            for day, content in [
                ("2026-01-03", "【星槎号】首航订单已满"),
                ("2026-01-02", "没有标题的快讯"),
                ("2026-01-04", "太短"),
            ]
        )
    },
    "ruanyf/weekly": [
        ("2018-12-01", {"docs/issue-1.md": weekly_issue(1, "太早的一期周刊")}),
        ("2019-05-01", {"docs/issue-2.md": weekly_issue(2, "初稿")}),
        ("2020-07-01", {"docs/issue-2.md": weekly_issue(2, "- 星槎号发布了\n```\n代码不要\n```")}),
    ],
    "kiang/www.tainan.gov.tw": {
        "docs/data/2025/04/2025-04-01_7.json": as_json(
            {
                "published": "2025-04-01T08:00",
                "title": "鷺汀島",
                "content": "發稿單位：某局\n請洽詢本局 a@b.example",
            }
        )
    },
    "justjavac/weibo-trending-hot-search": HOT_SEARCHES,
    "justjavac/zhihu-trending-hot-questions": {
        f"raw/{day}.json": as_json([{"url": url, "title": title}])
        for day, url, title in [
            ("2021-01-01", "1", "如何看待潮汐经济"),
            ("2021-01-02", "1", "同一问题改了标题"),
            ("2024-01-01", "2", "太晚提出的问题"),
        ]
    },
    "lozpastor/Hanzi-Vault": {
        "cedict_1_0_ts_utf-8_mdbg.txt.gz": gzip.compress(
            "# 青桐岭\n潮汐經濟 潮汐经济 [x] /x/\n茶寮 茶寮 [x] /x/\n潮汐 潮汐\n".encode()
        )
    },
    "zispace/hanzi-words": {
        "words/《咬文嚼字》年度十大流行语.txt": "一\t带火、云采茶\n二\t××岭\n",
    },
    "zispace/hanzi-words-zhwiki": {
        "raw/zhwiki/a.txt": "青桐岭_(某某省)\n星槎_(电影)\n星槎_(歌手)\n鹭汀_(消歧义)\n",
        "dict/zhwiki/a.txt": "鹭汀岛\t1\n",
        "raw/zhwiktionary/a.txt": "# 说明\n云采茶\n",
    },
    "thunlp/THUOCL": {"data/THUOCL_food.txt": "岭和茶\t5\n", "data/THUOCL_poem.txt": "火青\t5\n"},
    "modood/Administrative-divisions-of-China": {"dist/streets.csv": 'code,name\n1,"鹭汀镇"\n'},
    "vatile/CWS-NAACL2019": {
        f"data/{field}_{file}.txt": FIELD
        for field in ("dm", "pt")
        for file in ("full", "test_gold")
    },
    "yuikns/icwb2-data": {
        f"testing/{corpus}_test.utf8": "很久以前\n" for corpus in ("as", "cityu", "msr", "pku")
    },
    "hankcs/multi-criteria-cws": {
        f"data/other/sxu/{split}.txt": "山下 有 茶 寮\n" for split in ("train", "test")
    },
    "UniversalNER/UNER_Chinese-GSDSIMP": {
        f"zh_gsdsimp-ud-{split}.iob2": SENTENCE for split in ("train", "dev", "test")
    },
    "LG-1/video_music_book_datasets": {
        f"data/{split}.txt": "读 O\r\n星 B-book\r\n  M-book\r\n槎 E-book\r\n歌 S-music\r\n\r\n"
        for split in ("train", "valid", "test")
    },
    "wainshine/Company-Names-Corpus": {
        "Company-Shorter-Form（28W）.txt": "作者\n日期\n\n星槎科技\n"
    },
}


def commit(folder, files, day="2026-01-01"):
    """Returns the commit's name."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    environment = os.environ | {"GIT_CONFIG_GLOBAL": os.devnull}
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (
        "init --quiet",
        "add .",
        f"commit -m text --date={day}T12:00:00",
        "rev-parse HEAD",
    ):
        printed = subprocess.check_output([*git, *step.split()], cwd=folder, env=environment)
    return printed.decode().strip()


def make_repositories(folder):
    """Returns the pins."""
    pins = {}
    for name, history in REPOSITORIES.items():
        for day, files in history if isinstance(history, list) else [("2026-01-01", history)]:
            pins[name] = commit(folder / name, files, day)
    return pins
