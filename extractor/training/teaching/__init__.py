"""Turns raw text into a training corpus, with other segmenters as teachers."""
