# The role that a word with each tag plays in and beside a term. Acceptance's trees read these
# roles, so that they work with any corpus's tags. A word with any other tag is a function word.

roles:
  noun: [n, s, <untagged>, NOUN, NN, Na]
  verbal_noun: [vn, an, Nv]
  verb: [v, vd, vi, VERB, VV, VA, VB, VC, VCL, VD, VF, VG, VJ]
  adjective: [a, ad, z, ADJ, VH, VHC]
  attribute: [b, JJ, A]
  place: [ns, Nc]
  person: [nr, nrfg, nrt]
  organization: [nt]
  proper: [nz, j, nx, <latin>, PROPN, NR, Nb]
  idiom: [i, l]
  bound: [<unseen>, Ag, Bg, Dg, Mg, Ng, Tg, Vg, ag, dg, g, h, k, ng, tg, vg, zg, PART]
  numeral: [m, NUM, CD, Neu]
  measure: [q, t, M, Nf]
  adverb: [d, f, ADV, AD, LC]
  particle: [u, uj, ul, uz, ug, uv, ud, y, DEG, DEC, AS, SP, DE, Di, T]
  preposition: [p, ADP, P]
  # A run of tokens ends at one of these.
  number: [<number>]
