"""From documents to words: the one loop in `loop.py`, and the ledgers that it fills."""
