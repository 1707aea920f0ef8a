"""The trainers of `extractor.methods`. Each takes a recipe, whose defaults make the real method."""
