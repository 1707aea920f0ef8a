"""Where the lexicon stands in each partition that it reads. It is written with the counts."""

from collections.abc import Sequence

from extractor.lexicon.move import Move
from extractor.lexicon.storage.store import Store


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
