# Bottom-up merging: tables 2 to 4 of Ma and Chen (2003). Edit a copy and pass its folder as --rules.
#
# A rule merges two neighbours, L and R, into an unknown word. Its symbols:
#   ms(?)  a monosyllable detected as a morpheme     ps()  a known word of several syllables
#   ms()   a monosyllable not so detected            UW    an unknown word merged earlier
# Its constraints, all counted within the document:
#   frequent          LR occurs at least `threshold` times
#   left_given_right  P(L|R) is at least this; 1 means that R occurs only after L
#   right_given_left  P(R|L) is at least this; 1 means that L occurs only before R
#   left_category, right_category   the token is in one of these categories of tags.yaml

rules:
  1: {merge: "UW UW", left_given_right: 1, right_given_left: 1}
  2: {merge: "ms(?) ms(?)"}
  3: {merge: "ms(?) ps()", frequent: true, left_given_right: 1, right_category: &content [bound, verb, noun, adjective]}
  4: {merge: "ms(?) ms()", frequent: true, right_category: *content}
  5: {merge: "ps() ms(?)", frequent: true, right_given_left: 1, left_category: *content}
  6: {merge: "ms() ms(?)", frequent: true, left_category: *content}
  7: {merge: "ms(?) UW", left_given_right: 1}
  8: {merge: "ms() UW", frequent: true, left_given_right: 1, left_category: *content}
  9: {merge: "ps() UW", frequent: true, left_given_right: 1, right_given_left: 1, left_category: *content}
  10: {merge: "UW ms(?)", right_given_left: 1}
  11: {merge: "UW ms()", frequent: true, right_given_left: 1, right_category: *content}
  12: {merge: "UW ps()", frequent: true, left_given_right: 1, right_given_left: 1, right_category: *content}

# threshold = base + per_character * (characters of LR - 2) + per_thousand_tokens * tokens / 1000,
# rounded down.
threshold: {base: 3, per_character: 0.5, per_thousand_tokens: 0.3}

# A word has at most `usual` characters. It may grow to `strong` (10 at most) if L and R occur only
# with each other, and at least `strong_frequency` times.
length: {usual: 4, strong: 8, strong_frequency: 2}

# The pair that is merged first: co-occurrence, mi, vmi or t-score.
priority: co-occurrence

# In the re-segmentation, a merged word competes as a known word with this negative log probability.
new_word_cost: 17
