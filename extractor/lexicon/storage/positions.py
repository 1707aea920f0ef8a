"""Where the lexicon stands in each partition that it reads. It is written with the counts."""

from collections.abc import Sequence

from extractor.lexicon.move import Move, Position
from extractor.lexicon.storage.store import Store


def channel_of(topic: str, topic_id: str | None, partition: int) -> str:
    """An offset belongs to a topic's id, since a topic that is made again starts from 0."""
    return "/".join(filter(None, (topic, topic_id, str(partition))))


def read_positions(
    store: Store, channels: Sequence[str], after: Sequence[Move] = ()
) -> dict[str, Position]:
    """That of each known channel, once those moves are taken that can be."""
    request = {"channels": channels, "moves": [move.as_text() for move in after]}
    reply = store.run("positions", request, even_if_full=True)
    return {channel: Position.from_text(text) for channel, text in dict(reply).items()}


def topics_read(store: Store) -> set[tuple[str, str]]:
    """The name and id of each topic in which the lexicon has a position."""
    channels = (name.decode().split("/") for name in store.ask("HKEYS", store.keys("positions")))
    return {(names[0], names[1]) for names in channels if len(names) == 3}
