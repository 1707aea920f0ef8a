"""Finds the text, the date and the other parts of a document among a record's fields."""
