"""Reads the lexicon: lists, details, trends, exports and feedback for the analysis."""
