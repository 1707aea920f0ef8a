"""The learned chunker: features for each character, a small network, and a lattice of words."""
