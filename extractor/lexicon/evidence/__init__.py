"""Evidence across documents. Only workers import this package, since it needs numba.

Every batch goes into a journal in Redis. Each worker replays the journal into a table of its own
memory, so all have the same table, and no occurrence of a string costs a Redis command.
"""
