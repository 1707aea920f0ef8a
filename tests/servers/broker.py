"""Apache Kafka in KRaft mode, run with the machine's Java from the jars that pom.xml names."""

import hashlib
import re
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from tests.servers.support import free_port, wait_until

USERNAME = "worker"
PASSWORD = "kafka-test-secret"

_POM = Path(__file__).with_name("pom.xml")
_JARS = user_cache_path("newwords") / f"kafka-{hashlib.sha256(_POM.read_bytes()).hexdigest()[:12]}"
_QUICK_AND_SMALL = ["-Xmx400m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData"]
_LOGIN = "org.apache.kafka.common.security.{} required {};"


def missing_tools():
    """Why no broker can be started here, or None."""
    if not shutil.which("java"):
        return "no Java"
    banner = subprocess.run(["java", "-version"], capture_output=True, text=True).stderr
    version = re.search(r'version "(\d+)', banner)
    if not version or int(version[1]) < 17:
        return "no Java 17 or later"
    if not _JARS.is_dir() and not shutil.which("mvn"):
        return "no Maven to fetch Kafka with"
    return None


def fetch_jars():
    if not _JARS.is_dir():
        _JARS.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_JARS.parent) as scratch:
            jars = Path(scratch, "jars")
            goal = ["dependency:copy-dependencies", f"-DoutputDirectory={jars}"]
            subprocess.run(["mvn", "--batch-mode", "--quiet", "-f", _POM, *goal], check=True)
            with suppress(OSError):  # Another run was quicker.
                jars.rename(_JARS)
    return _JARS


class Broker:
    """One node on loopback. With `certificates` it also has two guarded listeners."""

    def __init__(self, folder, *, certificates=None, properties=None):
        self.folder = folder
        self.address, self.tls_address, self.sasl_address, controller = (
            f"127.0.0.1:{free_port()}" for _ in range(4)
        )
        listeners = f"PLAINTEXT://{self.address}"
        if certificates:
            listeners += f",SSL://{self.tls_address},SASL_SSL://{self.sasl_address}"
        self.properties = {
            "process.roles": "broker,controller",
            "node.id": 1,
            "controller.listener.names": "CONTROLLER",
            "listener.security.protocol.map": (
                "CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_SSL:SASL_SSL"
            ),
            "offsets.topic.replication.factor": 1,
            "offsets.topic.num.partitions": 1,
            "transaction.state.log.replication.factor": 1,
            "transaction.state.log.min.isr": 1,
            "transaction.state.log.num.partitions": 1,
            "auto.create.topics.enable": "false",
            "group.initial.rebalance.delay.ms": 0,
            "group.min.session.timeout.ms": 2000,
            "broker.heartbeat.interval.ms": 500,
            "broker.session.timeout.ms": 3000,
            "log.cleaner.backoff.ms": 200,
            "log.cleaner.dedupe.buffer.size": 2 << 20,
            **(_guards(certificates) if certificates else {}),
            **(properties or {}),
            "controller.quorum.voters": f"1@{controller}",
            "listeners": f"{listeners},CONTROLLER://{controller}",
            "advertised.listeners": listeners,
            "inter.broker.listener.name": "PLAINTEXT",
            "log.dirs": folder / "data",
        }
        self.process = None

    def start(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        java = ["java", *_QUICK_AND_SMALL, "-cp", f"{fetch_jars()}/*"]
        file = self.folder / "server.properties"
        with (self.folder / "log").open("wb") as log:
            if not file.exists():
                file.write_text("".join(f"{k}={v}\n" for k, v in self.properties.items()))
                formatting = ["kafka.tools.StorageTool", "format", "-t", "A" * 21 + "g", "-c", file]
                formatting += [
                    "--add-scram",
                    f"SCRAM-SHA-512=[name={USERNAME},password={PASSWORD}]",
                ]
                subprocess.run([*java, *formatting], stdout=log, stderr=log, check=True)
            self.process = subprocess.Popen([*java, "kafka.Kafka", file], stdout=log, stderr=log)
        try:
            wait_until(self._is_ready, "Kafka to start", seconds=300)
        except BaseException:
            self.kill()
            raise
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _is_ready(self):
        log = (self.folder / "log").read_text()
        assert self.process.poll() is None, log[-3000:]
        return "Kafka Server started" in log

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()


def _guards(certificates):
    return {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": certificates.server,
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": certificates.authority,
        "listener.name.ssl.ssl.client.auth": "required",
        "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
        "listener.name.sasl_ssl.plain.sasl.jaas.config": _LOGIN.format(
            "plain.PlainLoginModule", f'user_{USERNAME}="{PASSWORD}"'
        ),
        "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": _LOGIN.format(
            "scram.ScramLoginModule", ""
        ),
    }


if __name__ == "__main__":
    print(fetch_jars())
