"""Trains the head that turns the encoder's vectors into opinions."""
