"""Keeps each word's standing beside the evidence, where it outlasts the word's row.

A row's flag STANDS_ACCEPTED only repeats the status for the kernels. Nothing else writes it.
"""

from collections.abc import Collection, Mapping
from itertools import accumulate

import numpy as np

from extractor.acceptance.status import UNJUDGED, Ruling, Standing
from extractor.acceptance.table import STANDS_ACCEPTED, Table, find
from extractor.acceptance.text import key_of, running_hashes
from extractor.acceptance.verdicts import ENOUGH_DOCUMENTS
from extractor.analysis.normalize import code_points
from extractor.kernels.compiled import kernel
from extractor.kernels.tables import MISSING


class Standings:
    def __init__(self, table: Table) -> None:
        self._table = table
        keys = table.keys[table.rows["flags"] & STANDS_ACCEPTED > 0].tolist()
        self._by_key = dict.fromkeys(keys, Standing(is_earned=True))

    def revise(self, slots: np.ndarray, findings: np.ndarray) -> tuple[np.ndarray, list[bool]]:
        """Takes in a finding for each slot. Gives the positions of those that were heeded.

        With them comes whether the evidence now accepts each.
        """
        rows, heeded, revised = self._table.rows, [], []
        # An accepted word that has lost its row starts from nothing, which is not held against it.
        is_new = rows["flags"][slots] & STANDS_ACCEPTED == 0
        is_new &= (rows["documents"][slots] < ENOUGH_DOCUMENTS) & (findings != "passes")
        keys = self._table.keys[slots].tolist()
        for at, (key, finding, new) in enumerate(
            zip(keys, findings.tolist(), is_new.tolist(), strict=True)
        ):
            before = self._by_key.get(key, UNJUDGED)
            if after := before.after("too thin" if new and not before.ruling else finding):
                heeded.append(at)
                revised.append(after)
                if after is not before:
                    self._keep(key, after)
        positions = np.array(heeded, int)
        self._flag(slots[positions], [standing.status == "accepted" for standing in revised])
        return positions, [standing.is_earned for standing in revised]

    def rule(self, rulings: Mapping[str, Ruling | None]) -> None:
        """Takes in people's decisions. None is one that was undone."""
        keys, slots = self._locate(rulings)
        for key, ruling in zip(keys.tolist(), rulings.values(), strict=True):
            self._keep(key, self._by_key.get(key, UNJUDGED)._replace(ruling=ruling))
        self._reflag(slots[slots != MISSING])

    def replace(self, standings: Mapping[str, Standing]) -> None:
        """Takes over a lexicon's standings, which hold where they differ from those here."""
        keys, _ = self._locate(standings)
        self._by_key = dict(zip(keys.tolist(), standings.values(), strict=True))
        self._reflag(np.flatnonzero(self._table.rows["flags"] & STANDS_ACCEPTED))
        self.rule({word: each.ruling for word, each in standings.items() if each.ruling})

    def _keep(self, key: int, standing: Standing) -> None:
        if standing == UNJUDGED:
            self._by_key.pop(key, None)
        else:
            self._by_key[key] = standing

    def _reflag(self, slots: np.ndarray) -> None:
        keys = self._table.keys[slots].tolist()
        self._flag(slots, [self._by_key.get(key, UNJUDGED).status == "accepted" for key in keys])

    def _flag(self, slots: np.ndarray, accepted: list[bool]) -> None:
        flags = self._table.rows["flags"]
        flags[slots] &= ~np.uint8(STANDS_ACCEPTED)
        flags[slots[np.array(accepted, bool)]] |= STANDS_ACCEPTED

    def _locate(self, words: Collection[str]) -> tuple[np.ndarray, np.ndarray]:
        """The key of each folded word, and its slot if it has one."""
        bounds = np.array([0, *accumulate(map(len, words))])
        keys, slots = np.empty(len(words), np.int64), np.empty(len(words), np.int64)
        _look_up(self._table.keys, running_hashes(code_points("".join(words))), bounds, keys, slots)
        return keys, slots


@kernel
def _look_up(
    known: np.ndarray, sums: np.ndarray, bounds: np.ndarray, keys: np.ndarray, slots: np.ndarray
) -> None:
    for number in range(len(keys)):
        keys[number] = key_of(sums, bounds[number], bounds[number + 1])
        slots[number] = find(known, keys[number])
