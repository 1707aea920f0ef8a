"""Subtitles and chat logs."""

import pytest

from tests.documents.test_columns import NICKNAMES, TEXTS

SUBTITLES = {
    ".srt": "1\n00:00:01,000 --> 00:00:02,000\n{\\an8}夜<i>校</i>开学了\n\n"
    '2\n00:00:02,000 --> 00:00:03,000\n<font color="red">木工课</font>\n{最热门}\n',
    ".vtt": "WEBVTT\n\n00:01.000 --> 00:02.000 line:0\n<v 老褚>夜校<00:01.500>开学了\n\n"
    "NOTE 待校对\n\n第二句\n00:02.000 --> 00:03.000\n木工课\n{最热门}\n",
    ".ass": "; 字幕组\n[Script Info]\nTitle: 夜校\n\n[Events]\n"
    "Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text\n"
    "Comment: 0,0:00:01.00,0:00:02.00,正文,,0,0,0,,待校对\n"
    "Dialogue: 0,0:00:01.00,0:00:02.00,正文,,0,0,0,,{\\p1}m 0 0 l 9 9\n"
    "Dialogue: 0,0:00:01.00,0:00:02.00,正文,老褚,0,0,0,,{\\fad(2,2)}夜{\\b1}校开学了\n"
    "Dialogue: 0,0:00:02.00,0:00:03.00,正文,,0,0,0,,木工课\\N最热门\n",
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "gb18030", "utf-16"])
@pytest.mark.parametrize("suffix", SUBTITLES)
def test_subtitles_are_read_without_times_and_styles(read, suffix, encoding):
    data = SUBTITLES[suffix].replace("\n", "\r\n").encode(encoding)
    for name in (suffix, ".txt"):
        lines = read(data, name, split="line").texts
        assert [line.strip("{}") for line in lines] == ["夜校开学了", "木工课", "最热门"]


def test_faults_in_subtitles_are_named(read):
    result = read((SUBTITLES[".srt"] + TEXTS[0]).encode().replace("木".encode(), b"\xff", 1))
    assert result.refusals[0].startswith(":7: the line has bytes") and "夜校" in result.texts[0]
    assert "--input-format text" in read(SUBTITLES[".ass"].replace("0:00:02.00", "?")).refusals[0]


@pytest.mark.parametrize(
    "message",
    [
        "2024-03-05 19:30:00 {sender}(100{number}00)\n{text}\n\n",
        "2024-03-05 19:30:00 {sender}，你好！<a{number}@b.example>\n{text}\n\n",
        "2024/3/5 19:30 {sender}\n{text}\n",
        "{sender} 2024-03-05 19:30:00\n{text}\n",
        "{sender} (2024-03-05 19:30:00):{text}\n",
        "[2024/3/5 下午7:30:00] {sender}: {text}\n",
        "2024/3/5, 19:30 - {sender}：{text}\n",
        "[19:30] {sender}: {text}\n",
        "{sender} 19:30:00\n{text}\n",
        "19:30\t{sender}\t{text}\n",
        "{sender}\n2024年03月05日 19:30\n{text}\n\n",
        "{sender}: 03-05 19:30:00\n{text}\n",
        "[2024-03-05T19:30:00] <{sender}> {text}\n",
    ],
)
def test_each_message_of_a_chat_is_a_document_without_its_sender(read, message):
    senders = [*NICKNAMES[:2], *NICKNAMES[:2], *NICKNAMES[1:3]]
    texts = [*TEXTS[:5], f"{TEXTS[5]}\n明天见"]
    messages = (message.format(sender=senders[n], number=n, text=t) for n, t in enumerate(texts))
    log = "消息记录\n" + "".join(messages)
    result = read(log, ".txt")
    assert result.texts == ["消息记录", *texts] and "--input-format text" in result.notes[0]
    dates = {each.published and each.published.isoformat() for each in result[1:]}
    assert dates == {"2024-03-05T19:30:00+08:00" if "2024" in message else None}
    assert read(log, format="text").texts == [log]


@pytest.mark.parametrize(
    "lines",
    [
        [f"2024-03-05 19:3{n} {event}\n{TEXTS[n]}" for n, event in enumerate(NICKNAMES)],
        ["2024-03-05 19:30 开始上课", "2024-03-05 21:00 下课"] * 9,
        [f"19:3{n} {text}" for n, text in enumerate(TEXTS)],
        [f"2024-03-05 19:3{n} 来源：青禾日报\n{text}" for n, text in enumerate(TEXTS)],
        [f"{title}\n2024-03-05 19:30\n{TEXTS[n]}" for n, title in enumerate(NICKNAMES)],
    ],
    ids=["timeline", "register", "programme", "datelines", "diary"],
)
def test_other_lines_with_times_are_kept(read, lines):
    assert read("\n".join(lines), ".txt").texts == ["\n".join(lines)]
