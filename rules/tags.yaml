# What a corpus's part-of-speech tags mean to the rules. It covers the tags of People's Daily
# (and jieba), Universal Dependencies, the Penn Chinese Treebank and the Sinica corpus.

# The categories of the grammar's constraints. Any tag not listed is "other".
categories:
  # <unseen> is a character that never stood alone in the training corpus.
  bound: [<unseen>, Ag, Bg, Dg, Ng, Tg, Vg, ag, dg, g, h, j, k, ng, tg, vg, zg, PART]
  verb: [v, vd, vn, VERB, VV, VA, VB, VC, VCL, VD, VE, VF, VG, VJ, VK]
  # <untagged> is any word of a corpus without tags, or of a user's dictionary.
  noun: [<untagged>, n, nr, nrfg, nrt, ns, nt, nz, s, NOUN, PROPN, NN, NR, Na, Nb, Nc, Nv]
  adjective: [a, ad, an, b, z, ADJ, JJ, A, VH, VHC]

# The kind that is reported for a word with one of these tags. Any other is "word".
kinds:
  person: [nr, nrfg, nrt]
  place: [ns, Nc]
  organization: [nt]
  name: [nz, PROPN, NR, Nb]
