"""Makes running prose of a text: without markup, handles, wrapped lines or spaced characters."""
