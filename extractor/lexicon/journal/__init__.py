"""How documents reach the entries: counted into a journal, and judged from it in order."""
