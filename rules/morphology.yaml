# Rules for the regular kinds of unknown word. They are applied before the grammar's, in this order.
# Their statistics are learned from the training corpus. Delete a block to switch its rule off.
#
# closed: the word is final, and the grammar may not merge it further.

# A surname and a given name of one or two characters. min_log_odds compares that reading of the
# characters, between their two neighbours, with reading them as known words.
personal_name: {min_log_odds: 3.0, closed: true}

# A run of the characters that spell foreign names, with or without middle dots.
transliteration: {min_log_odds: 3.0, closed: false}

# A known word and one more character. min_probability is how often that character made a word with
# its neighbour in the corpus, given the neighbour's part of speech.
suffix: {min_probability: 0.45, closed: true}
prefix: {min_probability: 0.55, closed: true}
