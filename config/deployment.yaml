# An example for a deployment with Kafka and Redis of its own, both behind TLS:
#
#   export NEWWORDS_CONFIG=/etc/newwords/deployment.yaml
#   export NEWWORDS_LEXICON=rediss://redis.example.com:6380/0
#   export NEWWORDS_REDIS_PASSWORD=... NEWWORDS_KAFKA_PASSWORD=...
#   newwords consume
#
# What is left out keeps its default from config/defaults/. Passwords cannot be put here.

kafka:
  brokers: kafka-1.example.com:9093,kafka-2.example.com:9093
  topic: news
  group: newwords-news
  partitions: 12
  tls: true
  ca_file: /etc/newwords/ca.pem
  sasl: SCRAM-SHA-512
  username: newwords

redis:
  username: newwords
  ca_file: /etc/newwords/ca.pem

lexicon:
  namespace: news

worker:
  log_format: json
  metrics_port: 9464
  # Reachable from other machines, and without a login: leave it to a private network.
  metrics_host: 0.0.0.0
