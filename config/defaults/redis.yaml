# How a Redis server is reached when --lexicon is a redis:// or rediss:// URL.
# Secrets come from the environment alone: NEWWORDS_REDIS_PASSWORD, and
# NEWWORDS_REDIS_KEY_PASSWORD if key_file is encrypted.

# The ACL user; null is the one in the URL, or else the server's default user.
username: null
# For rediss://: the authority that signed the server's certificate, trusted beside the system's.
ca_file: null
# For rediss://: our own certificate and its key, if the server asks for one.
cert_file: null
key_file: null
# Seconds to wait for an answer, also from a folder's embedded server.
timeout: 30
