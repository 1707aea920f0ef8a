# How `newwords follow` polls.

# Seconds between two polls of a feed.
interval: 900
# Seconds that one poll may take in all, redirects and download included.
timeout: 30
# A failing feed is tried again after this many seconds (or `interval`, if that is shorter),
# then after twice as many each time, up to max_backoff.
first_backoff: 60
max_backoff: 21600
# The longest wait, in seconds, that a server can ask for with Retry-After.
max_retry_after: 86400
# Bytes in one answer, before and after decompression.
max_bytes: 20000000
max_redirects: 5
# Requests under way at one time, and how many of them may go to one host.
connections: 8
connections_per_host: 2
# Items remembered for each feed beyond those that it lists now, so that none is passed on twice.
remembered_items: 2000
# Take each new item's text from the page that it links to. Needs the extra `full-text`.
full_text: false
# Links and redirects lead only to public addresses, and to these ranges. Clash and Surge give
# every name an address in 198.18.0.0/15, so with them write [198.18.0.0/15].
allowed_ranges: []
# Ask the proxy for pages whose names this machine cannot look up, and so cannot check.
# The proxy must then refuse private addresses itself.
trust_proxy: false
