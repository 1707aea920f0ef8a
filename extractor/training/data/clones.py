"""The public repositories, and reading their files at a pinned commit."""

import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from extractor.errors import NewwordsError

HOST = "https://github.com"
PINS = {
    "DuckBurnIncense/xin-wen-lian-bo": "ae8d591d33dd3701a34045e0acb24cd5b70b2ede",
    "zephyr-fun/Tiny_Search_Engine": "f5761c510fe0f460f2c0361d80a25dc7156e687e",
    "echo-stacker/cailianshe-daily-archive": "8fe1fd6f12a95dee176a0e102487742b4aa360a8",
    "ruanyf/weekly": "cf5e367d98e5141fb3381816f2ac8c5dd1bdb69f",
    "kiang/www.tainan.gov.tw": "b98fae157d895512abdea52368c1e002e22fa75b",
    "justjavac/weibo-trending-hot-search": "bbe42d5a0ef00d9dcf38ed04fcf0b8826d68e329",
    "justjavac/zhihu-trending-hot-questions": "6fe80c7c3d3494e3e83f92b8dd8155a171a234b5",
    "lozpastor/Hanzi-Vault": "4b709443363cdad994ce1de56fc31564a3437d89",
    "zispace/hanzi-words": "c3fb4b7e963696f1e873954ad5d844db00ddd8f4",
    "zispace/hanzi-words-zhwiki": "1e84e5f517a3bcf3059cc68178a6f23c13d1a3f1",
    "thunlp/THUOCL": "a30ce79d895d01ab5132a5c74c29703ff7efb4cc",
    "modood/Administrative-divisions-of-China": "57a0aa9cef47169a2eb74cf057b0245052a34e8c",
    "vatile/CWS-NAACL2019": "045e140218a6cdc874d70bf5cb0cce74c739e8b6",
    "yuikns/icwb2-data": "873a51fa6234c644126d2f2c5c603a97809d2e49",
    "hankcs/multi-criteria-cws": "24be488d88617b1e226db745e23268c9a79bfc54",
    "UniversalNER/UNER_Chinese-GSDSIMP": "1f0307599dece7b83f4cba90ce9b63ef37a7b162",
    "LG-1/video_music_book_datasets": "e11580b3f98d6193cf6c16e70d1959489a5a1c2e",
    "wainshine/Company-Names-Corpus": "b71e78e9a18f3fad335a45fb2a2d8a4c29e1184e",
}
# Its issues are dated by the commits that added them.
_WITH_HISTORY = "ruanyf/weekly"


@dataclass(frozen=True)
class Clone:
    """What is checked out does not matter, so the clone may be bare. Reading never fetches."""

    folder: Path
    commit: str

    def read_bytes(self, path: str) -> bytes:
        return self._git("cat-file", "blob", f"{self.commit}:{path}")

    def read(self, path: str) -> str:
        return _decoded(self.read_bytes(path))

    def files(self, pattern: str) -> Iterator[tuple[str, str]]:
        """The path and the text of each file whose whole path matches, in the order of paths."""
        listing = self._git("ls-tree", "-r", "-z", self.commit).decode().split("\0")[:-1]
        entries = [
            (*about.split()[1:], path) for about, path in (e.split("\t", 1) for e in listing)
        ]
        blobs = {
            p: name for kind, name, p in entries if kind == "blob" and re.fullmatch(pattern, p)
        }
        if not blobs:
            raise NewwordsError(f"{self.folder}: no file is named like {pattern}")
        command, pipe = self._command("cat-file", "--batch"), subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as git:
            assert git.stdin and git.stdout
            for path, name in blobs.items():
                git.stdin.write(f"{name}\n".encode())
                git.stdin.flush()
                if len(head := git.stdout.readline().split()) != 3:
                    raise NewwordsError(f"{self.folder}: the clone lacks the content of {path}")
                yield path, _decoded(git.stdout.read(int(head[2]) + 1)[:-1])

    def days_added(self) -> dict[str, str]:
        """For each path, the day of the first commit that had it."""
        if self._git("rev-parse", "--is-shallow-repository").strip() == b"true":
            raise NewwordsError(f"{self.folder}: its history is needed; run git fetch --unshallow")
        options = "--no-renames", "--diff-filter=A", "--name-only", "--format=%x00%as"
        log = self._git("log", "--no-show-signature", *options, self.commit).decode()
        commits = [commit.splitlines() for commit in log.split("\0")[1:]]
        return {path: day for day, *paths in commits for path in paths}

    def is_there(self) -> bool:
        command = self._command("cat-file", "-e", f"{self.commit}^{{tree}}")
        return subprocess.run(command, capture_output=True).returncode == 0

    def _git(self, *arguments: str) -> bytes:
        return _run(self._command(*arguments), str(self.folder))

    def _command(self, *arguments: str) -> list[str]:
        options = "-c", "core.quotepath=off", "-c", "protocol.allow=never"
        return ["git", *options, "-C", str(self.folder), *arguments]


Clones = dict[str, Clone]


def open_clones(folder: Path) -> Clones:
    """Those at `folder/OWNER/NAME`."""
    clones = {name: Clone(folder / name, commit) for name, commit in PINS.items()}
    if lacking := [f"{name} at {one.commit}" for name, one in clones.items() if not one.is_there()]:
        raise NewwordsError("\n  ".join([f"{folder} lacks these clones or commits:", *lacking]))
    return clones


def fetch(name: str, folder: Path) -> None:
    """Puts a bare clone at `folder/name`, unless an earlier run has finished it."""
    clone, commit = str(folder / name), PINS[name]
    _run(["git", "init", "--quiet", "--bare", clone], clone)
    # git sets the name only once it has all that belongs to the commit.
    git, finished = ["git", "--git-dir", clone], f"refs/pinned/{commit}"
    if not _run([*git, "for-each-ref", finished], clone):
        depth = [] if name == _WITH_HISTORY else ["--depth=1"]
        address = f"{HOST}/{name}"
        _run([*git, "fetch", "--quiet", *depth, address, f"{commit}:{finished}"], address)


def _run(command: list[str], place: str) -> bytes:
    done = subprocess.run(command, capture_output=True)
    if done.returncode:
        raise NewwordsError(f"{place}: git says: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def _decoded(content: bytes) -> str:
    return content.decode("utf-8-sig", "replace")
