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
min_confidence: 0.1
min_cut_share: 0.1
# For a term: the mutual information of its parts in bits, where it is likeliest to come apart.
min_cohesion: 3

# The strength of the rest of the evidence, from 0 to 1. Raise these for a shorter, surer list;
# min_term_strength: 1 finds no terms.
min_word_strength: 0.7
min_term_strength: 0.6
# An accepted word is withdrawn when it misses a share or a strength by more than this.
slack: 0.1

# A strength is the logistic function of the weighted sum of these figures.
word_weights:
  bias: -0.75
  confidence: 2.43
  cut_share: 0.95
  name: 0.32
  log_documents: 0.08
  repeated: 0.89
  quoted: 2.01
  stem_ratio: -0.19
  tail_ratio: -0.16
  head_ratio: -0.15
  right_neighbour: -1.07
  left_attached: -0.59
  left_function_word: 0.93
  right_function_word: 0.83
  initial_common: -0.06
  initial_compounds: 0.08
  initial_function_word: -0.86
  final_function_word: -0.49
  two_characters: 0.19
term_weights:
  bias: -2.36
  cohesion: 0.11
  log_documents: 0.29
  quoted: 2.90
  enumerated: 1.82
  repeated: 2.63
  headline: -2.38
  share_of_first: 0.09
  share_of_last: 0.06
  first_compounds: 0.22
  last_compounds: 0.18
  first_common: -0.13
  last_common: -0.11
  first_vague: -0.23
  last_vague: -1.74
  first_verb: -0.50
  last_verb: -0.29
  first_minor: -0.54
  last_minor: -0.50
  last_adjective: -0.77
  last_place: -1.36
  three_tokens: -0.35
  long: -0.25
  two_characters: -1.04
  first_single: 0.27
  last_single: 0.30
  cut_share: 3.24
  attached: -0.70
  right_mark: -0.80
  final_function_word: -0.83
