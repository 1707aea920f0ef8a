# The dashboard and its API: `newwords serve`. Secrets come from the environment alone:
# NEWWORDS_WEB_TOKEN opens everything, NEWWORDS_WEB_POLL_KEY only /dict/ik.txt,
# /emerging.atom and /metrics.

# Any address but a loopback one needs NEWWORDS_WEB_TOKEN.
host: 127.0.0.1
# 0 takes any free port.
port: 8400
