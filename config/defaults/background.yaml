# The dated records of other text, by which listings tell old words from new ones.

# Use the background that ships with the model.
shipped: true
# More of them, built by `newwords background`.
files: []
