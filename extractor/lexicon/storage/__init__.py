"""Keeps the lexicon in Redis: connections, keys, and everything that writes."""
