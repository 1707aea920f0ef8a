"""A pretrained encoder's opinion of strings in their contexts. It needs the extra `vet`."""
