"""Decides from many documents which strings are words. It knows no server and no threads.

`acceptance.Acceptance` is the way in: it takes a `batch.AnalysedBatch` and gives `records.Record`s.
`evidence.py` counts and measures, `checks.py` and `verdicts.py` assess, and `status.py` decides.
Nothing is imported here, so that a query can use `records` without waiting for numba.
"""
