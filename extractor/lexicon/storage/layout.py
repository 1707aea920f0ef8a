"""The names of a lexicon's keys, and the version of their layout. See docs/redis.md."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.lexicon.settings import LexiconSettings
from extractor.lexicon.storage.connection import Connection

FORMAT = 4
# An earlier format is read as it is, and migrated before the first write: see migration.py.
READABLE_FORMATS = (1, 2, 3, 4)
# A backup renews its hold on the writers well within this time.
HOLD_SECONDS = 30
# What a restore's hold says. That one never expires, and keeps readers out too.
UNFINISHED = "a restore is running, or has failed and must be run again"
# Keys that are no part of the lexicon's content, and the start of those that a restore loads.
TRANSIENT = ("hold", "lease", "synced", "turn", "workers")
BESIDE = "restoring"


class Identity(NamedTuple):
    """Which lexicon is there, as fields of `meta`. One that is absent is empty."""

    format: str = ""
    identity: str = ""
    """Drawn when it was made, or migrated from a format that had none. Backups keep it."""
    restoration: str = ""
    """Drawn by its latest restore."""

    def goes_on_as(self, later: Self) -> bool:
        """False if it has been lost, replaced or restored in between."""
        return (
            self.identity in ("", later.identity)
            and self.restoration == later.restoration
            and bool(later.format or not self.format)
        )


@dataclass(frozen=True)
class Keys:
    """The keys that Python names. The scripts build theirs from the same prefix."""

    prefix: str

    @classmethod
    def of(cls, settings: Settings) -> Self:
        namespace = settings.section("lexicon", LexiconSettings).namespace
        return cls(f"newwords:{{{namespace}}}:")

    def __call__(self, *parts: object) -> str:
        return self.prefix + ":".join(map(str, parts))

    @property
    def meta(self) -> str:
        return self("meta")

    @property
    def changes(self) -> str:
        return self("changes")


def check_format(connection: Connection, keys: Keys) -> bool:
    """Whether the lexicon exists. One that this release cannot read is an error."""
    with connection.explained():
        found: Any = connection.client.hget(keys.meta, "format")
    if found is None:
        return False
    found = found.decode(errors="replace") if isinstance(found, bytes) else found
    if found not in map(str, READABLE_FORMATS):
        raise NewwordsError(
            f"{connection.name}: the lexicon has format {found}, and this release knows only "
            f"formats up to {FORMAT}; it was left untouched. Upgrade newword-extractor"
        )
    return True
