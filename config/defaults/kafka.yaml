# How Kafka is reached. Secrets come from the environment alone: NEWWORDS_KAFKA_PASSWORD for
# SASL, and NEWWORDS_KAFKA_KEY_PASSWORD if key_file is encrypted.

# HOST:PORT, or several with commas between them.
brokers: null
# The topic of documents.
topic: news
# Workers of one group share the topic's partitions. Give each lexicon a group of its own.
group: newwords
# Where unreadable messages go; null is the topic's name with ".dead-letters" after it.
dead_letter_topic: null
# The topic that `newwords relay` writes the lexicon's changes to.
changes_topic: newwords.changes
# Partitions of a document topic that has to be created, and so the most workers that it can feed.
partitions: 6
# none, gzip, snappy, lz4 or zstd, for the messages that we write. All are read.
compression: zstd

tls: false
# The authority that signed the brokers' certificates; null trusts the system's.
ca_file: null
# Our own certificate and its key, if the brokers ask for one.
cert_file: null
key_file: null
# PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512, and the name to log in with.
sasl: null
username: null

# Seconds to wait for a broker when a command starts. A running command waits for ever.
connect_timeout: 15
# Seconds of silence after which a worker counts as dead and others take its partitions.
session_timeout: 15
# Seconds that a worker may spend on one fetch, or waiting for Redis, before the same happens.
max_poll_interval: 300
