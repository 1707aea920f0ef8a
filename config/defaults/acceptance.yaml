# When the evidence accepts a word. `newwords show WORD` sets each figure beside its threshold.

min_documents: 3
min_confidence: 0.6
min_cut_share: 0.5
min_variety: 2
max_neighbour_share: 0.9
