"""What all TLS clients share."""

import ssl

# From Python 3.13 on, a client refuses certificates that lack some extensions, as do those of a
# plain `openssl req -x509`, of Strimzi and of some hosted servers. An authority that the user has
# named is not held to that. The chain, the dates and the host name are still verified.
WAIVED_FOR_NAMED_AUTHORITY = ssl.VERIFY_X509_STRICT
