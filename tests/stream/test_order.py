import random
from datetime import UTC, datetime, timedelta

import pytest

from extractor.documents import Document
from extractor.pipeline.order import DateOrder

DAYS = list(range(400))


@pytest.mark.parametrize(
    ("days", "warnings"),
    [
        (DAYS, 0),
        (DAYS[::-1], 1),
        (random.Random(0).sample(DAYS, len(DAYS)), 0),
        (DAYS[200:] + DAYS[:200], 0),
        ([day // 20 for day in DAYS[::-1]], 0),
    ],
    ids=["oldest first", "newest first", "shuffled", "two archives", "three weeks"],
)
def test_only_an_archive_that_comes_newest_first_is_warned_of(days, warnings, caplog):
    start, order = datetime(2024, 1, 1, tzinfo=UTC), DateOrder()
    items = [Document("示例", published=start + timedelta(day)) for day in days]
    for first in range(0, len(items), 50):
        order.watch(items[first : first + 50])
    assert caplog.text.count("oldest first") == warnings
