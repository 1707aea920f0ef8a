# How text is analysed.

# A folder written by `newwords train`; null is the shipped model.
model: null
# full, rules, hmm, miim, lhmm or maxent; null is the method that the model was trained for.
method: null
# A file of known words that replaces the default dictionary: whatever it lacks is new.
dictionary: null
# default or modern. With modern, the words that the model learned from recent text are not new.
known: default
# Files of further known words.
add_dictionary: []
# Of a dictionary with several Chinese columns, the one to take, or a list; null takes the first.
dictionary_column: null
# A folder with edited copies of any of the files in rules/.
rules: null
# Which pair is merged first: co-occurrence, mi, vmi or t-score; null follows rules/grammar.yaml.
priority: null
# Words below this confidence are not reported; null is the method's own default.
min_confidence: null
