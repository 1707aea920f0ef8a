"""Builds the data that the model learns from and is measured on, from public repositories."""
