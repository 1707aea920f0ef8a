"""The worker loop, and the ways in and out of it: files, feeds and Kafka."""
