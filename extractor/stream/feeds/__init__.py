"""Live feeds as a source for the worker loop or for Kafka."""
