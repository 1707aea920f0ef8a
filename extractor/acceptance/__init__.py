"""Decides from the evidence of many documents which strings are words. It knows no server."""
