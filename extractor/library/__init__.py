"""The public names: `Extractor`, `Lexicon` and `discover`."""
