# Unknown-word detection: table 1 of Ma and Chen (2003).
#
# Training makes a discriminator from every match of a pattern in the corpus, and keeps the good
# ones. A monosyllable that a discriminator matches is an ordinary word; any other is a suspected
# morpheme. Changes here take effect at the next `newwords train`.

# The slot in braces is the monosyllable in question. "char" and "word" match the token itself,
# "category" its part of speech. A pattern has three slots at most.
patterns:
  - "{char}"
  - "word {char}"
  - "{char} word"
  - "{category}"
  - "{category} category"
  - "category {category}"
  - "{char} category"
  - "category {char}"
  - "category category {char}"
  - "{char} category category"

# Accuracy: the share of its matches in which the monosyllable really was a word.
min_accuracy: 0.99
# Applicability: how often it matched.
min_matches: 5
