"""A background's file: fingerprints of strings, each with the months in which it grew common.

The fingerprints are sorted, and stored as the gaps between them. No spelling is stored.
"""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from hashlib import blake2b
from itertools import accumulate
from pathlib import Path
from typing import Any, Self

import numpy as np

from extractor.errors import NewwordsError

FORMAT = 1
# A string has a month for each of these numbers of documents that it reached.
STEPS = (3, 8, 24, 72, 216, 648)
# One in so many strings that a table lacks is mistaken for one that it has.
_SPARSENESS = 2048
_ARRAYS = ("gaps", "firsts", "steps", "waits", "documents")
_DAMAGE = (KeyError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def fingerprint(string: str) -> int:
    return int.from_bytes(blake2b(string.encode(errors="replace"), digest_size=8).digest())


def month_number(day: date) -> int:
    return 12 * day.year + day.month - 1


class Table:
    def __init__(
        self,
        keys: np.ndarray,
        firsts: np.ndarray,
        steps: np.ndarray,
        waits: np.ndarray,
        documents: np.ndarray,
    ) -> None:
        """A key has a first month, and for each of its later `steps` one of `waits`, in months.

        `documents` counts all the documents, by the number of their month.
        """
        self._keys, self._firsts, self._steps, self._waits = keys, firsts, steps, waits
        self._documents = documents
        self._ends = np.cumsum(steps, dtype=np.uint32)

    @classmethod
    def of(cls, fingerprints: np.ndarray, months: np.ndarray, documents: np.ndarray) -> Self:
        """`months` has a column for each of STEPS, with 0 for one that was not reached."""
        keys = _keys(fingerprints, len(fingerprints))
        order = np.argsort(keys, kind="stable")
        months = months[order]
        reached = months[:, 1:] > 0
        waits = np.diff(months)[reached]
        return cls(keys[order], months[:, 0], reached.sum(axis=1), waits, documents)

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            with zipfile.ZipFile(path) as archive:
                if _read(archive, "format") != FORMAT:
                    raise NewwordsError(f"{path}: a later release built this background; upgrade")
                arrays = [_joined(_read(archive, name)) for name in _ARRAYS]
            gaps, firsts, steps, waits, documents = arrays
            if not len(gaps) == len(firsts) == len(steps) or steps.sum() != len(waits):
                raise ValueError
        except OSError as error:
            raise NewwordsError(f"{path}: cannot read the background: {error.strerror}") from error
        except _DAMAGE as error:
            cause = "not a background, or damaged; `newwords background` builds one"
            raise NewwordsError(f"{path}: {cause}") from error
        return cls(np.cumsum(gaps, dtype=np.uint64), firsts, steps, waits, documents)

    def __len__(self) -> int:
        return len(self._keys)

    def as_bytes(self) -> bytes:
        gaps = np.diff(self._keys, prepend=np.uint64(0))
        arrays = map(_split, (gaps, self._firsts, self._steps, self._waits, self._documents))
        stored: dict[str, Any] = dict(zip(_ARRAYS, arrays, strict=True))
        file = io.BytesIO()
        np.savez_compressed(file, format=FORMAT, **stored)
        return file.getvalue()

    def documents_before(self, day: date) -> int:
        """Those of the months that had ended."""
        return int(self._documents[: month_number(day)].sum())

    def months_of(self, words: Sequence[str]) -> Iterator[tuple[str, Iterable[int]]]:
        """Those of the folded words that it has, each with a month for each step it reached."""
        if not len(self):
            return
        keys = _keys(np.fromiter(map(fingerprint, words), np.uint64, len(words)), len(self))
        rows = np.minimum(np.searchsorted(self._keys, keys), len(self) - 1)
        numbers = np.flatnonzero(self._keys[rows] == keys)
        columns = (each[rows[numbers]].tolist() for each in (self._firsts, self._steps, self._ends))
        for number, first, steps, end in zip(numbers.tolist(), *columns, strict=True):
            yield words[number], accumulate(self._waits[end - steps : end].tolist(), initial=first)


def _read(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    return np.load(io.BytesIO(archive.read(f"{name}.npy")))


def _keys(fingerprints: np.ndarray, strings: int) -> np.ndarray:
    return fingerprints % np.uint64(max(strings, 1) * _SPARSENESS)


def _split(numbers: np.ndarray) -> np.ndarray:
    """A row for each byte, the lowest first. Such rows compress better than whole numbers."""
    width = max((int(numbers.max(initial=0)).bit_length() + 7) // 8, 1)
    return np.array([(numbers >> 8 * byte).astype(np.uint8) for byte in range(width)])


def _joined(rows: np.ndarray) -> np.ndarray:
    if len(rows) == 1:
        return rows[0]
    numbers = np.zeros(rows.shape[-1], np.uint32)
    for byte, row in enumerate(rows):
        numbers |= row.astype(np.uint32) << 8 * byte
    return numbers
