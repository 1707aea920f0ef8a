"""Evidence from the user's own files: a word's uses, its neighbours, and two sides' keywords."""
