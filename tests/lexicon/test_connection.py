"""URLs, logins, the embedded server's life, and what a server would keep in a crash."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from extractor.errors import NewwordsError
from extractor.lexicon.storage import durability
from extractor.lexicon.storage.connection import LexiconUnavailable, connect
from extractor.lexicon.storage.durability import Durability
from tests.servers.support import free_port, wait_until

OWNER = """
import sys
from extractor.lexicon.storage import durability
from extractor.lexicon.storage.connection import connect
connection = connect(sys.argv[1])
connection.client.set("word", "kept")
print(connection.client.info()["process_id"], flush=True)
sys.stdin.read()
"""


def ask_ps(column, pid):
    answer = subprocess.run(["ps", "-o", f"{column}=", "-p", str(pid)], capture_output=True)
    return answer.stdout.decode().strip()


def has_ended(pid):
    return ask_ps("stat", pid)[:1] in ("", "Z")


@pytest.mark.parametrize("name", ["lexicon", "词 库'\"" * 20])
def test_a_folder_keeps_its_data_and_the_last_user_stops_the_server(name, tmp_path):
    with connect(tmp_path / name) as second:
        with connect(tmp_path / name) as first:
            first.client.set("word", "kept")
            server = first.client.info()
        assert second.client.info()["run_id"] == server["run_id"]
    assert server["tcp_port"] == 0
    wait_until(lambda: has_ended(server["process_id"]), "the server to stop")
    with connect(tmp_path / name) as again:
        assert again.client.get("word") == b"kept"


def test_users_that_come_and_go_at_once_lose_nothing(tmp_path):
    def visit(_):
        with connect(tmp_path) as connection:
            return connection.client.incr("visits")

    with ThreadPoolExecutor(6) as users:
        assert sorted(users.map(visit, range(30))) == list(range(1, 31))
    wait_until(lambda: not (tmp_path / "server.sock").exists(), "the server to stop")


@pytest.mark.parametrize("keeper_too", [False, True] if sys.platform == "linux" else [False])
def test_the_server_does_not_outlive_a_killed_owner(keeper_too, tmp_path):
    command = [sys.executable, "-c", OWNER, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as owner:
        server = int(owner.stdout.readline())
        if keeper_too:
            os.kill(int(ask_ps("ppid", server)), signal.SIGKILL)
        owner.kill()
    wait_until(lambda: has_ended(server), "the server to stop")
    with connect(tmp_path) as connection:
        assert connection.client.get("word") == b"kept"


def test_a_long_log_is_compacted_at_the_end(tmp_path):
    with connect(tmp_path) as connection:
        for _ in range(30):
            connection.client.set("word", "x" * 100_000)
    assert sum(file.stat().st_size for file in tmp_path.rglob("*")) < 200_000


def test_a_damaged_folder_is_reported_and_left_alone(tmp_path):
    connect(tmp_path).close()
    (log,) = tmp_path.rglob("*.incr.aof")
    log.write_bytes(b"not a log\n")
    with pytest.raises(NewwordsError, match="the embedded server did not start"):
        connect(tmp_path)
    assert log.read_bytes() == b"not a log\n"


def test_places_that_cannot_be_used(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(NewwordsError, match="not a folder"):
        connect(tmp_path / "file")
    with pytest.raises(NewwordsError, match="no lexicon here"):
        connect(tmp_path / "mistyped", create=False)
    with pytest.raises(LexiconUnavailable, match="cannot reach Redis"):
        connect(f"redis://127.0.0.1:{free_port()}")


@pytest.mark.parametrize(
    "url",
    [
        "redis://:wrong-secret@127.0.0.1:{port}/0",
        "redis://127.0.0.1:{port}/0?password=wrong-secret",
        "redis://me:secret/more@127.0.0.1:{port}",
        "redis://me:12/secret@127.0.0.1:{port}",
        "redis://:secret@127.0.0.1:{port}/first",
        "redis://:secret@127.0.0.1:{port}?pasword=secret",
        "http://me:secret@127.0.0.1:{port}",
    ],
)
def test_no_error_quotes_a_password(url, start_redis):
    with pytest.raises(NewwordsError) as raised:
        connect(url.format(port=start_redis(requirepass="right").port))
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize("system", [False, True])
def test_redis_cluster_is_refused(start_redis, system):
    server = start_redis(system=system, cluster_enabled="yes", cluster_port=free_port())
    with pytest.raises(NewwordsError, match="Redis Cluster is not supported") as refusal:
        connect(server.url)
    assert not isinstance(refusal.value, LexiconUnavailable)


def test_an_acl_user_with_a_password_from_the_environment(start_redis, monkeypatch):
    server = start_redis(requirepass="admin")
    with connect(server.url.replace("//", "//:admin@")) as admin:
        assert admin.name == server.url
        admin.client.execute_command(
            "ACL", "SETUSER", "me", "on", ">no", "~p:*", "+@all", "-@admin"
        )
    monkeypatch.setenv("NEWWORDS_REDIS_USERNAME", "me")
    monkeypatch.setenv("NEWWORDS_REDIS_PASSWORD", "no")
    with connect(server.url) as connection:
        assert connection.client.acl_whoami() in ("me", b"me")
        assert Durability(connection, "p:").secure()


@pytest.mark.parametrize(
    ("at_first", "later", "is_hidden"),
    [
        ("no", "no", True),
        ("everysec", "no", True),
        ("everysec", "no", False),
        ("always", "always", True),
    ],
)
def test_a_server_that_never_syncs_is_warned_of_and_not_waited_for(
    start_redis, monkeypatch, caplog, at_first, later, is_hidden
):
    monkeypatch.setattr(durability, "_WAIT_MILLISECONDS", 2000 if at_first == "everysec" else 200)
    server = start_redis(appendfsync=at_first)
    with connect(server.url) as admin:
        rights = ["+@all", "-@admin"] if is_hidden else ["+@all"]
        admin.client.execute_command("ACL", "SETUSER", "me", "on", ">no", "~p:*", *rights)
        with connect(server.url.replace("//", "//me:no@")) as connection:
            disk = Durability(connection, "p:")
            disk.warn_of_risks()
            assert ("appendfsync always" in caplog.text) is (at_first == "no")
            admin.client.config_set("appendfsync", later)
            monkeypatch.setattr(durability, "_WAIT_MILLISECONDS", 200)
            assert disk.secure() and disk.secure()
    assert caplog.text.count("appendfsync always") == (later == "no")


def test_a_replica_is_waited_for_on_a_new_connection(start_redis):
    with connect(start_redis().url) as connection:
        client = connection.client
        client.replicaof("127.0.0.1", start_redis().port)
        line = client.client_id()
        with pytest.raises(LexiconUnavailable, match="replica"), connection.explained():
            client.eval("#!lua\nreturn 1", 0)
        assert client.client_id() != line


@pytest.mark.parametrize(
    ("options", "risks"),
    [
        ({"appendfsync": "always"}, []),
        ({"appendfsync": "everysec"}, []),
        ({"appendfsync": "no"}, ["may lose the last writes"]),
        ({"appendonly": "no"}, ["saves nothing"]),
        ({"appendonly": "no", "save": "60 1"}, ["last snapshot"]),
        ({"maxmemory": "1gb", "maxmemory_policy": "allkeys-lru"}, ["may evict"]),
        ({"maxmemory": "1gb", "maxmemory_policy": "volatile-lru"}, []),
    ],
)
def test_risky_settings_are_named(options, risks, start_redis):
    with connect(start_redis(**options).url) as connection:
        found = Durability(connection, "p:").risks()
    assert len(found) == len(risks)
    assert all(risk in text for risk, text in zip(risks, found, strict=True))


def test_a_primary_that_takes_writes_without_its_replica_is_a_risk(start_redis):
    primary = start_redis()
    start_redis(replicaof=f"127.0.0.1 {primary.port}")
    with connect(primary.url) as connection:
        wait_until(lambda: connection.client.info()["connected_slaves"], "the replica")
        (risk,) = Durability(connection, "p:").risks()
    assert "min-replicas-to-write" in risk


def test_a_primary_that_was_a_replica_in_between_counts_as_replaced(start_redis):
    with connect(start_redis(appendfsync="always").url) as connection:
        durability = Durability(connection, "p:")
        connection.client.replicaof("127.0.0.1", free_port())
        with pytest.raises(LexiconUnavailable, match="replica"):
            durability.secure()
        connection.client.replicaof("no", "one")
        assert [durability.secure(), durability.secure()] == [False, True]


def test_securing_waits_for_the_disk_and_notices_a_restart(start_redis):
    server = start_redis(appendfsync="everysec")
    with connect(server.url) as connection, connection.client.client() as line:
        durability = Durability(connection, "p:")
        line.set("word", "kept")
        assert durability.secure()
        assert line.execute_command("WAITAOF", 0, 0, 0)[0] == 1
        server.kill()
        server.start()
        assert [durability.secure(), durability.secure()] == [False, True]
