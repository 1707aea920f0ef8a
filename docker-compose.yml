# Kafka, Redis, workers and the dashboard on one machine. See docs/operations.md.
# Neither server asks for a login, so every port is published on loopback only.

x-newwords: &newwords
  build: .
  init: true
  restart: unless-stopped

services:
  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    ports:
      - 127.0.0.1:9092:9092
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_NUM_PARTITIONS: "6"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "127.0.0.1:9092", --list]
      interval: 30s
      timeout: 20s
      start_period: 60s

  redis:
    image: redis:7.4
    restart: unless-stopped
    command:
      [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction]
    ports:
      - 127.0.0.1:6379:6379
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      start_period: 60s

  worker:
    <<: *newwords
    command: [consume]
    environment:
      NEWWORDS_LEXICON: redis://redis:6379/0
      NEWWORDS_KAFKA_BROKERS: kafka:19092
      NEWWORDS_WORKER_METRICS_HOST: 0.0.0.0
      NEWWORDS_WORKER_METRICS_PORT: "9464"
    stop_grace_period: 30s
    depends_on:
      kafka: {condition: service_healthy}
      redis: {condition: service_healthy}

  # Started on request, since it needs a token: see docs/operations.md.
  dashboard:
    <<: *newwords
    profiles: [dashboard]
    command: [serve, --host, 0.0.0.0, --port, "8400"]
    ports:
      - 127.0.0.1:8400:8400
    environment:
      NEWWORDS_LEXICON: redis://redis:6379/0
      NEWWORDS_WEB_TOKEN: ${NEWWORDS_WEB_TOKEN:-}
      NEWWORDS_WEB_POLL_KEY: ${NEWWORDS_WEB_POLL_KEY:-}
    depends_on:
      redis: {condition: service_healthy}

  # Started on request, since it downloads the encoder: see docs/vet.md.
  vet:
    <<: *newwords
    build: {context: ., args: {EXTRAS: vet}}
    profiles: [vet]
    command: [vet, --follow, --jobs, "1"]
    environment:
      NEWWORDS_LEXICON: redis://redis:6379/0
      HF_ENDPOINT: # Passed on if it is set.
    volumes:
      - encoder:/home/newwords/.cache/huggingface
    stop_grace_period: 30s
    depends_on:
      redis: {condition: service_healthy}

volumes:
  encoder:
  kafka:
  redis:
