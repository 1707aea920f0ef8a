# When the evidence accepts a word. `newwords show WORD` sets each figure beside its threshold.
# All figures leave out boilerplate and copies: clauses that were seen before.

# Documents that have the string: for a word that the analysis cuts as one, and for a term.
min_documents: 3
min_term_documents: 4
# If they are all of one day and one source, this many more are needed.
extra_documents_without_spread: 1
# Different neighbours on each side. Every punctuation mark counts as a new one.
min_variety: 2
# The share of occurrences beside one and the same character: above it, the string is a fragment.
max_neighbour_share: 0.85
# The share of occurrences right after a number: above it, a piece of a date or a quantity.
max_after_number: 0.6
# The share of occurrences inside longer accepted words.
max_inside_share: 0.8
# The share of occurrences that begin and end where words do.
min_whole_share: 0.5
# For a word: the analysis's mean confidence, and the share of occurrences that it cut as a word.
# Occurrences that the lexicon helped to find count for neither.
min_confidence: 0.15
min_cut_share: 0.2
# For a term: the mutual information of its parts in bits, where it is likeliest to come apart.
min_cohesion: 3

# The strength of the rest of the evidence, from 0 to 1. Raise these for a shorter, surer list;
# min_term_strength: 1 finds no terms.
min_word_strength: 0.6
min_term_strength: 0.6
# An accepted word is withdrawn when it misses a share or a strength by more than this.
slack: 0.1

# A strength is the logistic function of the weighted sum of these figures.
word_weights:
  bias: -4
  confidence: 5
  cut_share: 2
term_weights:
  bias: -2.43
  cohesion: 0.09
  log_documents: 0.29
  quoted: 2.45
  enumerated: 1.68
  repeated: 3.69
  headline: -3.20
  share_of_first: 0.15
  share_of_last: 0.08
  first_compounds: 0.23
  last_compounds: 0.26
  first_common: -0.10
  last_common: -0.19
  first_vague: -0.88
  last_vague: -1.20
  first_verb: -0.80
  last_verb: -0.59
  first_minor: -0.56
  last_minor: -1.39
  last_place: -0.99
  three_tokens: -0.30
  long: -0.64
  two_characters: -1.76
  first_single: 0.25
  last_single: 0.80
