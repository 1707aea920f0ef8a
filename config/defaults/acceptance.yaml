# When the evidence accepts a word. `newwords show WORD` sets each figure beside its threshold.
# All figures leave out boilerplate and copies: clauses that were seen before.

# Documents that have the string: for a word that the analysis cuts as one, and for a term.
min_documents: 3
min_term_documents: 4
# If they are all of one day and one source, this many more are needed.
extra_documents_without_spread: 1
# Different neighbours on each side. Every punctuation mark counts as a new one.
# One more is needed from 16, from 32 and from 64 documents.
min_variety: 2
# The share of occurrences beside one and the same character: above it, the string is a fragment.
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
# For a term: the mutual information of its parts in bits, where it is likeliest to come apart.
min_cohesion: 2

# The strength of the rest of the evidence, from 0 to 1. Raise these for a shorter, surer list;
# min_term_strength: 1 finds no terms.
min_word_strength: 0.77
min_term_strength: 0.67
# An accepted word is withdrawn when it misses a share or a strength by more than this.
slack: 0.07

# A strength is the logistic function of the weighted sum of these figures. The weights are a
# logistic regression on model-labelled strings, adjusted by hand to favour names and more
# documents. To change one, copy its whole block.
word_weights:
  bias: -0.32
  confidence: 1.25              # as above
  cut_share: 1.16               # as above
  name: 1.37                    # 1 if the analysis has called it a person
  log_documents: 0.24           # log2 of its documents, up to 7
  repeated: 0.48                # share of occurrences in a document that had had it already
  quoted: 1.34                  # square root of the share in quotation marks
  by_function_word: 1.94        # share of its neighbours that are function words
  neighbour_share: -0.72        # as above
  head_ratio: -0.20             # log2(1 + how much more often a beginning of it stands alone)
  stem_ratio: -0.23             # the same for all but its last character
  tail_ratio: -0.14             # the same for all but its first character
  initial_compounds: 0.07       # log2(1 + dictionary compounds that its first character begins)
  initial_common: -0.06         # log2(1 + that character's count in the training corpus)
  initial_function_word: -0.90  # 1 if its first character is a function word
  final_function_word: -0.85    # 1 if its last is
  final_vague: -1.30            # 1 if its last is in vague_last of rules/terms.yaml
term_weights:
  bias: -0.40
  cohesion: 0.01                # as above
  exclusive_noun: 0.80          # for a noun, how far its parts occur only together; set by hand
  share_of_first: 0.22          # log2 of its share of its left part's occurrences
  share_of_last: 0.18           # the same for its right part
  log_documents: 0.30
  cut_share: 2.92
  quoted: 3.08
  enumerated: 1.72              # square root of the share as an item of a list
  repeated: 2.48
  headline: -2.41               # share in headlines, which the body repeats
  before_mark: -0.91            # share before a punctuation mark
  attached: -0.73               # share beside one and the same one-character word
  first_compounds: 0.24         # log2(1 + dictionary compounds that its first word begins)
  last_compounds: 0.18          # log2(1 + those that its last word ends)
  first_common: -0.15           # log2(1 + its first word's count in the training corpus)
  last_common: -0.13
  first_vague: -0.80            # 1 if its first word is in vague_first of rules/terms.yaml
  last_vague: -1.73
  first_verb: -0.43             # 1 if its first word is a verb
  last_verb: -0.49
  first_minor: -0.67            # 1 for a numeral, measure word, adverb or function word
  last_minor: -0.54
  last_adjective: -0.19
  last_place: -1.49
  first_single: 0.15            # 1 if its first word has one character
  last_single: 0.44
  three_tokens: -0.43           # 1 for three words or more
  two_characters: -0.71
  long: -0.12                   # 1 for six characters or more
  middle_vague: -1.50           # 1 if its last but one is in vague_last; set by hand
  latin: 0.70                   # 1 if it begins with a Latin word; set by hand
