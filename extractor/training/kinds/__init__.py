"""Trains the weights that tell a word's kind from its spelling and its neighbours."""
