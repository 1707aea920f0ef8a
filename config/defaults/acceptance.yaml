# When the evidence accepts a word. `newwords show WORD` sets each figure beside its threshold.
# All figures leave out boilerplate and copies: clauses that were seen before, and near copies.

# Documents that have the string: for a word that the analysis cuts as one, and for a term.
min_documents: 3
min_term_documents: 4
# If they are all of one day and one source, this many more are needed.
extra_documents_without_spread: 1
# Different neighbours on each side. Every punctuation mark counts as a new one.
# One more is needed from 16, from 32 and from 64 documents.
min_variety: 2
# The share of occurrences beside one and the same character: above it, the string is a fragment.
# The same limit holds for the share in which two characters could be the end of a longer word.
max_neighbour_share: 0.8
# The share of occurrences right after a number: above it, a piece of a date or a quantity.
max_after_number: 0.6
# The share of occurrences inside longer accepted words.
max_inside_share: 0.75
# The share of occurrences that begin and end where words do.
min_whole_share: 0.5
# For a word: the analysis's mean confidence, and the share of occurrences that it cut as a word.
# Occurrences that the lexicon helped to find count for neither.
min_confidence: 0.25
min_cut_share: 0.1
# For a term: the mutual information in bits of its two parts, at its weakest joint.
min_cohesion: 2

# The strength is the probability that the string is a word, by trained trees that weigh all its
# figures. Raise these for a shorter, surer list; min_term_strength: 1 finds no terms.
# These hold from 8 documents on. A rarer string needs more: 0.6 becomes 0.84 at 4 or fewer.
min_word_strength: 0.63
min_term_strength: 0.63
# An accepted word is withdrawn when it misses a share or a strength by more than this.
slack: 0.07

# Also follow words and names in Latin letters alone, such as ChatGPT, where they stand in Chinese.
latin_words: false

# Weights of release 0.1.0. They are still read, and have no effect.
word_weights: null
term_weights: null
