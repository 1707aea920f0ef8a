"""Keeps a feed's links, which strangers write, away from this machine and its network."""

import asyncio
import socket
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

import httpx

from extractor.stream.feeds.answers import FeedError

_NAT64 = ip_network("64:ff9b::/96")


def is_public(address: str) -> bool:
    parsed = ip_address(address)
    if isinstance(parsed, IPv6Address):
        if parsed.is_site_local:
            return False
        # These forms lead to the IPv4 address within them.
        translated = IPv4Address(parsed.packed[-4:]) if parsed in _NAT64 else None
        parsed = parsed.ipv4_mapped or parsed.sixtofour or translated or parsed
    return parsed.is_global and not (parsed.is_multicast or parsed.is_reserved)


async def permitted_addresses(url: httpx.URL, private_host: str | None) -> list[str]:
    """Where `url` leads. Connect to these, since a second look-up might give others.

    Only `private_host`, the feed's own, may have an address that is not public.
    """
    try:
        found = await asyncio.get_running_loop().getaddrinfo(
            url.raw_host.decode(), None, type=socket.SOCK_STREAM
        )
    except (OSError, UnicodeError) as error:
        raise FeedError(f"cannot find {url.host}: {error}") from error
    addresses = list(dict.fromkeys(str(address[0]) for *_, address in found))
    if url.host != private_host and not all(map(is_public, addresses)):
        raise FeedError(f"{url.host} has no public address, and is not the feed's host")
    return addresses
