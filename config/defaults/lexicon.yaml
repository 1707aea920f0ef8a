# The lexicon's name, its calendar and its limits. Accepted words and decisions never expire.

# Lexicons with different namespaces can share one Redis.
namespace: default
# The time zone in which days begin, fixed when the lexicon is made.
# null is the lexicon's own, and Asia/Shanghai for a new one.
zone: null
# A document dated before this year, or more than two days ahead, counts as of its arrival.
earliest_year: 1980

# Past this many candidates, those that went unseen for longest are dropped.
max_candidates: 100000
# Example sentences kept for a word: its first and its latest.
max_examples: 5
# At least this many documents are remembered, to tell their duplicates; at most twice as many.
max_identities: 500000
# Strings whose evidence is kept, at about 200 bytes each in the worker that judges.
max_strings: 500000
# Days kept in a word's curve, and days for which trends are kept.
max_days: 3660
# The most frequent words of each day that are kept for trends.
max_daily_words: 500
# Events kept in the change feed.
max_changes: 100000
# The evidence is saved whole, and its journal cut, once the journal has grown by this much.
max_journal_bytes: 32000000

# Trending compares the last trend_days with the trend_past_days before them.
trend_days: 7
trend_past_days: 56
