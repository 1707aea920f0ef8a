"""The dashboard, its JSON API, and the addresses that other programs poll."""
