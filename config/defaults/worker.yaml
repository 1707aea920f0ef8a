# The loop behind ingest, follow and consume.

# The most documents in one write to Redis. Fewer are written when no more are waiting.
batch_documents: 256
# text or json. auto is json for consume and relay when standard error is no terminal.
log_format: auto
# The port of Prometheus metrics; null serves none. They need no login, so mind the address.
metrics_port: null
metrics_host: 127.0.0.1
