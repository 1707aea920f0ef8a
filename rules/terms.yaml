# What the lexicon needs to know about words in order to tell a compound term from a phrase.

# The part that a word with each tag can play. A word with any other tag is a function word:
# it is never part of a term, unless the term stands in quotation marks.
roles:
  noun: [n, s, <untagged>, NOUN, NN, Na]
  verbal_noun: [vn, an, Nv]
  verb: [v, vd, vi, VERB, VV, VA, VB, VC, VCL, VD, VF, VG, VJ]
  adjective: [a, ad, z, ADJ, VH, VHC]
  attribute: [b, JJ, A]
  place: [ns, Nc]
  person: [nr, nrfg, nrt]
  proper: [nt, nz, j, nx, <latin>, PROPN, NR, Nb]
  idiom: [i, l]
  bound: [<unseen>, Ag, Bg, Dg, Mg, Ng, Tg, Vg, ag, dg, g, h, k, ng, tg, vg, zg, PART]
  # These three can be part of a term only if they have one character.
  numeral: [m, NUM, CD, Neu]
  measure: [q, t, M, Nf]
  adverb: [d, f, ADV, AD, LC]
  number: [<number>]
