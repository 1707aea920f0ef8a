"""Reaching Kafka: the options that all clients share, topics, and errors in plain words."""

import logging
import os
import re
import ssl
import weakref
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any, NamedTuple

from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer, errors
from kafka.admin import ConfigResource

from extractor.errors import ConfigError, NewwordsError
from extractor.stream.kafka.headers import tolerate_any_header_name
from extractor.stream.kafka.settings import KafkaSettings
from extractor.tls import WAIVED_FOR_NAMED_AUTHORITY

log = logging.getLogger(__name__)

ANSWER_MILLISECONDS = 5000

_ADDRESS = re.compile(r"(\[[0-9a-fA-F:.]+\]|[\w.-]+)(:(?P<port>\d{1,5}))?")
# The topic's own limit decides. It applies after compression, which the client cannot foresee.
_LARGEST_MESSAGE = 64 << 20
_HUNG_UP = ("socket disconnected", "Connection reset", "UNEXPECTED_EOF")
_LOGIN_REFUSED = "SaslAuthenticationFailed"


class _LastComplaint(logging.Handler):
    """kafka-python raises a bare time-out, and tells only its log why it could not connect."""

    text = ""

    def emit(self, record: logging.LogRecord) -> None:
        event, _, cause = record.getMessage().partition(": Connection lost: ")
        cause = cause or event.partition("Connection failed: ")[2]
        # A refused login is followed by a hang-up, which says less.
        if cause and _LOGIN_REFUSED not in self.text:
            self.text = cause


class Retention(NamedTuple):
    """How long a topic keeps its messages."""

    days: float | None
    """None is for ever."""
    is_chosen: bool
    """Whether `days` was set for this topic, and is not just the broker's default."""
    is_compacted: bool


class Cluster:
    def __init__(self, settings: KafkaSettings) -> None:
        self.settings = settings
        self._options = {
            "bootstrap_servers": _addresses(settings.brokers),
            "client_id": "newwords",
            "bootstrap_timeout_ms": int(settings.connect_timeout * 1000),
            "reconnect_backoff_max_ms": 2000,
            **_security(settings),
        }
        self._complaint, kafka_log = _LastComplaint(logging.ERROR), logging.getLogger("kafka")
        kafka_log.addHandler(self._complaint)
        weakref.finalize(self, kafka_log.removeHandler, self._complaint)

    def consumer(self, group: str | None, **options: Any) -> KafkaConsumer:
        consumer = KafkaConsumer(
            group_id=group,
            enable_auto_commit=False,
            isolation_level="read_committed",
            allow_auto_create_topics=False,
            metrics_enabled=False,
            **self._options,
            **options,
        )
        tolerate_any_header_name(consumer)
        return consumer

    def producer(self) -> KafkaProducer:
        compression = self.settings.compression
        return KafkaProducer(
            compression_type=None if compression == "none" else compression,
            batch_size=64 << 10,
            linger_ms=50,
            max_request_size=_LARGEST_MESSAGE,
            request_timeout_ms=10_000,
            delivery_timeout_ms=15_000,
            max_block_ms=10_000,
            metrics_enabled=False,
            **self._options,
        )

    def admin(self, **options: Any) -> KafkaAdminClient:
        return KafkaAdminClient(**self._options, **options)

    def ensure_topic(
        self, topic: str, partitions: int, configs: dict[str, str] | None = None
    ) -> None:
        """Creates a missing topic. Left to itself a broker would give it a single partition."""
        with closing(self.admin()) as admin:
            if topic in admin.list_topics():
                return
            try:
                _create(admin, topic, partitions, configs or {})
            except errors.TopicAlreadyExistsError:
                pass
            except errors.AuthorizationError as error:
                raise NewwordsError(
                    f"{self.settings.brokers}: this user may neither see nor create {topic}"
                ) from error
            else:
                fields = {"event": "created", "topic": topic, "partitions": partitions}
                log.info("created the topic %s, %d partition(s)", topic, partitions, extra=fields)
            admin.wait_for_topics([topic], timeout_ms=60_000)

    def retention(self, topic: str) -> Retention | None:
        """None if this user may not see the topic's settings."""
        with closing(self.admin()) as admin, suppress(errors.AuthorizationError):
            found = admin.describe_configs([ConfigResource("topic", topic)], config_filter="all")
            configs = found["topic"][topic]
            if {"retention.ms", "cleanup.policy"} <= configs.keys():
                milliseconds = int(configs["retention.ms"]["value"])
                return Retention(
                    None if milliseconds < 0 else milliseconds / 86_400_000,
                    is_chosen=configs["retention.ms"]["config_source"] == "DYNAMIC_TOPIC_CONFIG",
                    is_compacted="compact" in configs["cleanup.policy"]["value"],
                )
        return None

    def describe(self, error: Exception) -> str:
        cause = str(error)
        if is_passing(error) and self._complaint.text:
            cause = self._complaint.text
        self._complaint.text = ""
        if _LOGIN_REFUSED in cause:
            cause = "the login was refused; check kafka.username and NEWWORDS_KAFKA_PASSWORD"
        elif isinstance(error, errors.InvalidSessionTimeoutError):
            cause = "kafka.session_timeout is outside the range that the broker allows"
        elif "ECONNREFUSED" in cause or "Connection refused" in cause:
            cause = "the connection was refused; is Kafka running there?"
        elif any(sign in cause for sign in _HUNG_UP):
            cause = "the broker hung up; if it runs, check the settings kafka.tls and kafka.sasl"
            if self.settings.sasl:  # The hang-up can overtake the refusal of a login.
                cause += ", kafka.username and NEWWORDS_KAFKA_PASSWORD"
        return f"{self.settings.brokers}: {cause}"

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except errors.KafkaError as error:
            raise NewwordsError(f"Kafka at {self.describe(error)}") from error


def is_passing(error: Exception) -> bool:
    """Whether the same request may succeed later."""
    return isinstance(error, errors.RetriableError | errors.Cancelled | errors.NodeNotReadyError)


def _create(admin: KafkaAdminClient, topic: str, partitions: int, configs: dict[str, str]) -> None:
    try:
        admin.create_topics({topic: {"num_partitions": partitions, "configs": configs}})
    except (errors.PolicyViolationError, errors.InvalidConfigurationError):
        # A hosted Kafka may allow only its own settings.
        admin.create_topics({topic: {"num_partitions": partitions}})


def _addresses(brokers: str | None) -> list[str]:
    if not brokers:
        raise ConfigError("name Kafka's address with --brokers HOST:PORT")
    addresses = [address.strip() for address in brokers.split(",")]
    for address in addresses:
        found = _ADDRESS.fullmatch(address)
        if not found or int(found["port"] or 0) > 65535:
            # Not quoted: it may be a URL with a password.
            raise ConfigError("--brokers must be HOST:PORT, or several with commas, and no URL")
    return addresses


def _security(settings: KafkaSettings) -> dict[str, Any]:
    protocol = "SSL" if settings.tls else "PLAINTEXT"
    options: dict[str, Any] = {"security_protocol": protocol}
    if settings.key_file and not settings.cert_file:
        raise ConfigError("kafka.key_file needs kafka.cert_file")
    if settings.username and not settings.sasl:
        log.warning("kafka.username has no effect without kafka.sasl", extra={"event": "risk"})
    if settings.tls:
        options["ssl_context"] = _tls_context(settings)
    elif settings.ca_file or settings.cert_file:
        raise ConfigError("kafka.ca_file and kafka.cert_file need kafka.tls to be true")
    if settings.sasl:
        password = os.environ.get("NEWWORDS_KAFKA_PASSWORD")
        if not settings.username or not password:
            raise ConfigError("kafka.sasl needs kafka.username, and NEWWORDS_KAFKA_PASSWORD set")
        options |= {
            "security_protocol": f"SASL_{protocol}",
            "sasl_mechanism": settings.sasl,
            "sasl_plain_username": settings.username,
            "sasl_plain_password": password,
        }
    return options


def _tls_context(settings: KafkaSettings) -> ssl.SSLContext:
    reading = f"kafka.ca_file {settings.ca_file}"
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
        if settings.ca_file:
            context.verify_flags &= ~WAIVED_FOR_NAMED_AUTHORITY
        if settings.cert_file:
            reading = f"kafka.cert_file {settings.cert_file} with its key"
            password = os.environ.get("NEWWORDS_KAFKA_KEY_PASSWORD", "")
            context.load_cert_chain(settings.cert_file, settings.key_file, password)
    except OSError as error:
        raise ConfigError(f"cannot read {reading}: {error.strerror}") from error
    return context
