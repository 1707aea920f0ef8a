"""The words found so far, in Redis, with the evidence for each."""

from extractor.lexicon.lexicon import Lexicon

__all__ = ["Lexicon"]
