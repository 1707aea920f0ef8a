"""The rule that makes a status, and the judge's copy of the standings."""

import random

import numpy as np
import pytest

from extractor.acceptance import standings
from extractor.acceptance.status import Finding, Standing

EARNED, INHERITED = Standing(is_earned=True), Standing(is_earned=True, is_inherited=True)


@pytest.mark.parametrize(
    ("before", "finding", "status"),
    [
        (Standing(), Finding.PASSES, "accepted"),
        (Standing(), Finding.FALLS_SHORT, "candidate"),
        (EARNED, Finding.FALLS_SHORT, "accepted"),
        (EARNED, Finding.TOO_THIN, "accepted"),
        (EARNED, Finding.WEAK, "candidate"),
        (INHERITED, Finding.WEAK, "accepted"),
        (INHERITED, Finding.REFUTED, "candidate"),
        (Standing(ruling="rejected"), Finding.PASSES, "rejected"),
        (Standing(is_earned=True, ruling="accepted"), Finding.REFUTED, "accepted"),
    ],
)
def test_the_rule_of_status(before, finding, status):
    assert (before.after(finding) or before).status == status


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(3))
def test_the_standings_hold_what_a_dictionary_does(seed):
    chance, words = random.Random(seed), [f"潮{chr(0x5000 + number)}" for number in range(500)]
    table, plain = standings.no_standings(), {}
    for _ in range(40):
        chosen = chance.sample(words, chance.randint(0, 30))
        numbers = np.array([chance.randrange(len(standings.STANDINGS)) for _ in chosen])
        table = standings.with_numbers(table, standings.keys_of(chosen), numbers)
        plain |= zip(chosen, numbers.tolist(), strict=True)
    keys, expected = standings.keys_of(words), [plain.get(word, 0) for word in words]
    assert standings.numbers_of(table, keys).tolist() == expected
    accepted = [standings.STANDINGS[number].status == "accepted" for number in expected]
    assert [standings.is_accepted(table, key) for key in keys] == accepted


def test_an_accepted_word_counts_though_the_table_is_full(judge_with, newsroom):
    judged = judge_with(max_strings=64)
    judged.acceptance.evidence.take_rulings({"潮汐电池": Standing(ruling="accepted")})
    crowd = [newsroom.sentence(f"[潮{chr(0x5000 + number)}]") for number in range(300)]
    judged.add([newsroom.item(" ".join(crowd)), *newsroom.stories("潮汐 电池", 3)])
    assert judged.entry("潮汐电池").documents == 3
