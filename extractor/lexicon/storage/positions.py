"""Where the lexicon stands in each partition that it reads. It is written with the counts."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from extractor.lexicon.move import Move
from extractor.lexicon.storage.store import Store, fields


class FormerPosition(NamedTuple):
    offset: int
    is_format_1: bool
    """Its workers left no mark on their commits, so those cannot be told from an operator's."""


def channel_of(topic: str, topic_id: str | None, partition: int) -> str:
    """An offset belongs to a topic's id, since a topic that is made again starts from 0."""
    return "/".join(filter(None, (topic, topic_id, str(partition))))


def read_positions(
    store: Store, channels: Sequence[str], after: Sequence[Move] = ()
) -> dict[str, int]:
    """The first unread offset of each known channel, once those moves are taken that can be."""
    request = {"channels": channels, "moves": [move.as_text() for move in after]}
    reply = store.run("positions", request, even_if_full=True)
    return {channel: int(offset) for channel, offset in dict(reply).items()}


def knows_other_topic(store: Store, topic: str, topic_id: str) -> bool:
    """Whether the lexicon has read a topic of this name, but never this one."""
    channels = (name.decode().split("/") for name in store.ask("HKEYS", store.keys("positions")))
    ids = {names[1] for names in channels if len(names) == 3 and names[0] == topic}
    return bool(ids) and topic_id not in ids


def former_position(
    store: Store, topic: str, topic_id: str | None, partition: int
) -> FormerPosition | None:
    """Formats 1 and 2 kept one for each consumer group, of which the furthest holds."""
    keys = store.keys
    written, marks, own = map(
        fields, store.ask_all(("HGETALL", keys(name)) for name in ("offsets", "gaps", "positions"))
    )
    reached = [(name, int(offset) + 1) for name, offset in written.items()]
    reached += [(name, int(offset)) for name, offset in marks.items() if offset.isdecimal()]

    def furthest(its_id: str | None) -> int | None:
        ending = "/" + channel_of(topic, its_id, partition)
        return max((offset for name, offset in reached if name.endswith(ending)), default=None)

    if topic_id and (offset := furthest(topic_id)) is not None:
        return FormerPosition(offset, is_format_1=False)
    # A position without an id may be one in a topic that has since been made again.
    with_id = re.compile(rf"(?:^|/){re.escape(topic)}/[^/]+/{partition}$")
    if (offset := furthest(None)) is None or any(map(with_id.search, (*written, *marks, *own))):
        return None
    return FormerPosition(offset, is_format_1=True)
