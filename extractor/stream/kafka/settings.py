"""The section `kafka` of the settings, which `config/defaults/kafka.yaml` explains."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal

from extractor.schema import Condition, Positive, Seconds

Topic = Annotated[
    str,
    Condition(
        lambda name: bool(re.fullmatch(r"[A-Za-z0-9._-]{1,249}", name)) and name not in (".", ".."),
        "a name of Latin letters, digits, dots, dashes and underscores",
    ),
]


@dataclass(frozen=True)
class KafkaSettings:
    brokers: str | None
    topic: Topic
    group: Annotated[str, Condition(bool, "a name")]
    dead_letter_topic: Topic | None
    changes_topic: Topic
    partitions: Positive
    compression: Literal["none", "gzip", "snappy", "lz4", "zstd"]
    tls: bool
    ca_file: str | None
    cert_file: str | None
    key_file: str | None
    sasl: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] | None
    username: str | None
    connect_timeout: Seconds
    session_timeout: Seconds
    max_poll_interval: Seconds

    @property
    def dead_letters(self) -> str:
        return self.dead_letter_topic or f"{self.topic}.dead-letters"
