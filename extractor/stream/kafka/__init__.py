"""Kafka as a source of documents, and as a place to send them."""
