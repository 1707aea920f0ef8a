"""Decides from many documents which strings are words. It knows no server and no threads.

`acceptance.Acceptance.judge` takes a `batch.AnalysedBatch` through four steps, and gives a
`records.Record` for each string: count (`counting.py`), measure (`figures.py`), assess
(`verdicts.py`) and write (`evidence.py`). `status.py` has the rule that makes a status.
Nothing is imported here, so that a query can use `records` without waiting for numba.
"""
