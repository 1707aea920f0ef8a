# The loop behind ingest, follow and consume.

# The most documents in one write to Redis. Fewer are written when no more are waiting,
# or when they have a million characters.
batch_documents: 10000
# text or json. auto is json for consume, follow and relay when standard error is no terminal.
log_format: auto
# Where consume and follow serve Prometheus metrics, without a login; null serves none.
metrics_port: null
metrics_host: 127.0.0.1
