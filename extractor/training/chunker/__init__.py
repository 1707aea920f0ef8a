"""Trains the chunker on text with simulated unknown words and simulated lexicon entries."""
