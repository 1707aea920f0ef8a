"""Servers that lack what the lexicon needs, TLS, and folders that are harmed while in use."""

import os
import shutil
import signal
from contextlib import suppress

import pytest

from extractor import Lexicon
from extractor.config import Settings
from extractor.errors import ConfigError, NewwordsError
from extractor.lexicon.storage import connection as connections
from extractor.lexicon.storage.atomic_file import replacing
from extractor.lexicon.storage.connection import FolderLost, LexiconUnavailable, connect
from extractor.lexicon.storage.durability import Durability
from tests.servers.certificates import verify_as_python_3_13
from tests.servers.support import wait_until


def with_redis(**values):
    return Settings({"redis": values})


def forbidding(server, command):
    """The URL of a user who may do all but this."""
    with connect(server.url) as admin:
        admin.client.execute_command(
            "ACL", "SETUSER", "me", "on", ">no", "~*", "+@all", f"-{command}"
        )
    return server.url.replace("//", "//me:no@")


def test_a_server_that_is_too_old_is_named(redis_url, monkeypatch):
    monkeypatch.setattr(connections, "_OLDEST_VERSION", 99)
    with pytest.raises(NewwordsError, match=r"this is Redis \d+\.\d+.* needs Redis 7 or later"):
        connect(redis_url)


def test_a_command_that_is_missing_or_forbidden_names_the_need(start_redis):
    server = start_redis()
    with connect(forbidding(server, "hget")) as connection:
        with pytest.raises(NewwordsError, match="needs the ACL rule"), connection.explained():
            connection.client.hget("key", "field")
        with pytest.raises(NewwordsError, match="needs Redis 7 or later"), connection.explained():
            connection.client.execute_command("EVAL_LATER")


@pytest.mark.parametrize("command", ["WAIT", "WAITAOF"])
@pytest.mark.parametrize("way", ["missing", "forbidden"])
def test_a_server_that_refuses_to_wait_is_warned_of_once(
    start_redis, tmp_path, caplog, command, way
):
    (tmp_path / "conf").write_text(f'rename-command {command} ""' if way == "missing" else "")
    fsync = "always" if command == "WAIT" else "everysec"
    server = start_redis(include=tmp_path / "conf", appendfsync=fsync, repl_diskless_sync_delay=0)
    url = server.url if way == "missing" else forbidding(server, command)
    with connect(url) as connection:
        if command == "WAIT":
            start_redis(replicaof=f"127.0.0.1 {server.port}")
            wait_until(lambda: connection.client.info().get("slave0", {}).get("state") == "online")
        durability = Durability(connection, "p:")
        assert durability.secure() and durability.secure()
    assert caplog.text.count(f"Redis refuses {command}, so") == 1


def test_a_private_authority_is_trusted_and_no_tls_setting_is_ignored(
    start_redis, certificates, monkeypatch, caplog
):
    files = {"tls_cert_file": certificates.server, "tls_key_file": certificates.server}
    url = start_redis(tls=True, tls_auth_clients="no", **files).url
    trusting = with_redis(ca_file=certificates.authority)
    verify_as_python_3_13(monkeypatch)
    connect(url, settings=trusting).close()
    connect(f"{url}?ssl_ca_certs={certificates.authority}").close()
    assert caplog.text == ""
    with pytest.raises(NewwordsError, match="Hostname mismatch"):
        connect(url.replace("127.0.0.1", "localhost"), settings=trusting)

    connect(f"{url}?ssl_cert_reqs=none").close()
    assert "certificate unverified" in caplog.text
    connect(f"{url}?ssl_check_hostname=false", settings=trusting).close()
    assert "host name unverified" in caplog.text
    for wrong, settings, cause in [
        (url.replace("rediss", "redis"), trusting, "ca_file is set, but redis:// is not encrypted"),
        (url, with_redis(key_file=certificates.client), "needs redis.cert_file"),
        (f"{url}?ssl_cert_reqs=never", trusting, "an option after the"),
    ]:
        with pytest.raises(ConfigError, match=cause):
            connect(wrong, settings=settings)


def test_an_embedded_server_that_hangs_is_not_waited_for_without_end(tmp_path):
    with connect(tmp_path) as first:
        server = first.client.info()["process_id"]
        second = wait_until(lambda: opened_or_none(tmp_path))
        os.kill(server, signal.SIGSTOP)
        try:
            for _ in ("on its connection", "on a new one"):
                with pytest.raises(LexiconUnavailable, match="Timeout"), second.explained():
                    second.client.ping()
        finally:
            os.kill(server, signal.SIGCONT)
            second.close()


def opened_or_none(folder):
    """With so little patience, it may take several tries on a busy machine."""
    with suppress(LexiconUnavailable):
        return connect(folder, settings=with_redis(timeout=0.2))


@pytest.mark.parametrize("removed", ["", "appendonlydir"])
def test_nothing_is_confirmed_in_a_folder_that_was_removed(tmp_path, removed):
    with Lexicon.open(tmp_path / "words") as lexicon:
        lexicon.accept("云渡票")
        shutil.rmtree(tmp_path / "words" / removed)
        for work in (lambda: lexicon.accept("潮生稻"), lexicon.stats):
            with pytest.raises(FolderLost, match="removed or moved while in use"):
                work()


def test_a_folder_that_was_made_again_is_another_lexicon(tmp_path):
    with connect(tmp_path / "words") as old:
        shutil.rmtree(tmp_path / "words")
        new = connect(tmp_path / "words")
        server = new.client.info()["run_id"]
        old.client.connection_pool.disconnect()
        with pytest.raises(FolderLost), old.explained():
            old.client.set("word", "astray")
    with new:
        assert (new.client.info()["run_id"], new.client.get("word")) == (server, None)


def test_a_folder_without_its_manifest_is_refused_and_left_alone(tmp_path):
    with Lexicon.open(tmp_path) as lexicon:
        lexicon.accept("云渡票")
    (manifest,) = tmp_path.rglob("*.manifest")
    aside = manifest.rename(tmp_path / "aside")
    with pytest.raises(NewwordsError, match=r"aof\.manifest is missing, so the [\d,]+ bytes"):
        connect(tmp_path)
    aside.rename(manifest)
    with Lexicon.open(tmp_path) as lexicon:
        assert lexicon.count() == 1


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_a_replaced_file_keeps_its_owner_group_and_mode(tmp_path):
    (path := tmp_path / "words.txt").touch(0o640)
    os.chown(path, 1234, 5678)
    os.utime(path, (0, 0))
    with replacing(path):
        pass
    found = path.stat()
    assert (found.st_uid, found.st_gid, found.st_mode & 0o777) == (1234, 5678, 0o640)
    assert found.st_mtime != 0
