"""Keeps links and redirects, which strangers write, away from this machine and its network."""

import asyncio
import socket
from collections.abc import Sequence
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

import httpx

from extractor.stream.feeds.answers import FeedError
from extractor.stream.feeds.settings import FeedSettings

_NAT64 = ip_network("64:ff9b::/96")


class UnknownHost(FeedError):
    """This machine cannot look the name up."""


def is_public(address: str) -> bool:
    parsed = ip_address(address)
    if isinstance(parsed, IPv6Address):
        if parsed.is_site_local:
            return False
        # These forms lead to the IPv4 address within them.
        translated = IPv4Address(parsed.packed[-4:]) if parsed in _NAT64 else None
        parsed = parsed.ipv4_mapped or parsed.sixtofour or translated or parsed
    return parsed.is_global and not (parsed.is_multicast or parsed.is_reserved)


def is_allowed(address: str, settings: FeedSettings) -> bool:
    """Whether it is public, or the user counts it as such."""
    ranges = map(ip_network, settings.allowed_ranges)
    return is_public(address) or any(ip_address(address) in each for each in ranges)


def origin_of(url: httpx.URL) -> str:
    return f"{url.host}:{url.port or (443 if url.scheme == 'https' else 80)}"


async def permitted_addresses(
    url: httpx.URL, private_origins: Sequence[str], settings: FeedSettings
) -> list[str]:
    """Where `url` leads. Connect to these, since a second look-up might give others.

    Only `private_origins`, the feed's own, may have an address that is not public.
    """
    try:
        async with asyncio.timeout(settings.timeout):
            found = await asyncio.get_running_loop().getaddrinfo(
                url.raw_host.decode(), None, type=socket.SOCK_STREAM
            )
    except (OSError, UnicodeError) as error:
        passing = isinstance(error, TimeoutError) or socket.EAI_AGAIN in error.args
        reason = f"cannot find {url.host}: {str(error) or 'no answer in time'}"
        raise UnknownHost(reason, passing=passing) from error
    addresses = list(dict.fromkeys(str(address[0]) for *_, address in found))
    refused = [address for address in addresses if not is_allowed(address, settings)]
    if refused and origin_of(url) not in private_origins:
        raise FeedError(
            f"{origin_of(url)} has no public address, and is not the feed's own; "
            f"the setting feeds.allowed_ranges can allow {refused[0]}"
        )
    return addresses
