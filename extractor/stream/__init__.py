"""Live sources of documents, and a running worker's metrics."""
