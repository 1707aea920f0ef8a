"""Writes a file so that its readers see the old content or the new, never a part."""

import logging
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from extractor.errors import NewwordsError

log = logging.getLogger(__name__)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends well."""
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device must not be renamed over.
            with path.open("wb") as device:
                yield device
            return
        target = Path(os.path.realpath(path))
        partial = target.with_name(f".newwords-{secrets.token_hex(6)}.partial")
        try:
            with partial.open("xb") as file:
                with suppress(FileNotFoundError):
                    _copy_rights(target, partial)
                yield file
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise NewwordsError(f"{path}: cannot write it: {error.strerror}") from error


def _copy_rights(old: Path, new: Path) -> None:
    """The owner, group, mode and ACL, so that whoever could read the old file can read the new."""
    wanted, given = old.stat(), new.stat()
    for name, owner, group, differs in (
        ("group", -1, wanted.st_gid, wanted.st_gid != given.st_gid),
        ("owner", wanted.st_uid, -1, wanted.st_uid != given.st_uid),
    ):
        try:
            if differs:
                os.chown(new, owner, group)
        except OSError as error:
            log.warning("%s: cannot keep its %s: %s", old, name, error.strerror)
    shutil.copystat(old, new)
    os.utime(new)
