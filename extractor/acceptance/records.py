"""What acceptance says of a string. Queries import this too, so it needs no numba."""

# Characters kept on each side of a word, from which its example sentence is cut.
CONTEXT = 40
