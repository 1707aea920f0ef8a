"""Corpus readers, trainers and evaluation."""
