"""A dated record of the strings that other text has used. Listings look words up in it."""
