"""Trains the trees of acceptance, on raw text with a word list, review decisions or both."""
