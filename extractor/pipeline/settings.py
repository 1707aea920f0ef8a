"""The section `worker` of the settings, which `config/defaults/worker.yaml` explains."""

from dataclasses import dataclass
from typing import Annotated, Literal

from extractor.schema import Condition, Positive

Port = Annotated[int, Condition(lambda port: 0 < port < 65536, "a port from 1 to 65535")]


@dataclass(frozen=True)
class WorkerSettings:
    batch_documents: Positive
    log_format: Literal["auto", "text", "json"]
    metrics_port: Port | None
    metrics_host: str
