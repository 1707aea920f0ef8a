"""The words found so far, in Redis, with the evidence for each."""
