"""Decides from many documents which strings are words. It knows no server and no threads.

`acceptance.Acceptance` is the way in: it takes a `batch.AnalysedBatch` and gives `records.Record`s.
Nothing is imported here, so that a query can use `records` without waiting for numba.
"""
