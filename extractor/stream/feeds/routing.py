"""How a request leaves this machine: through the environment's proxy, or directly."""

import os
from contextlib import suppress
from ipaddress import ip_address, ip_network
from urllib.request import getproxies

import httpx

from extractor.errors import ConfigError
from extractor.tls import WAIVED_FOR_NAMED_AUTHORITY

# The extension of a request that names the address to connect to, in place of a look-up.
PINNED_ADDRESS = "pinned_address"
# The extension of a response that names the address it came from. A proxy's answer has none.
PEER_ADDRESS = "peer_address"

# A proxy cannot reach this machine's own feeds.
_ALWAYS_DIRECT = ("localhost", "127.0.0.1", "::1")


class Router(httpx.AsyncBaseTransport):
    """httpx's own choice of a proxy fails on `[::1]` in NO_PROXY, and ignores ranges."""

    def __init__(self) -> None:
        proxies = getproxies()
        self._exceptions = [*proxies.get("no", "").replace(",", " ").split(), *_ALWAYS_DIRECT]
        limits = httpx.Limits(max_connections=None, max_keepalive_connections=0)
        try:
            certificates = httpx.create_ssl_context()
        except OSError as error:
            raise ConfigError(f"cannot read SSL_CERT_FILE: {error.strerror}") from error
        has_authority = any(map(os.environ.get, ("SSL_CERT_FILE", "SSL_CERT_DIR")))
        if has_authority:
            certificates.verify_flags &= ~WAIVED_FOR_NAMED_AUTHORITY
        self._direct = httpx.AsyncHTTPTransport(certificates, limits=limits)
        self._proxies = {}
        for scheme in ("http", "https", "all"):
            if "*" in self._exceptions or not (proxy := proxies.get(scheme)):
                continue
            variable = f"{scheme.upper()}_PROXY"
            of_proxy = certificates if has_authority and proxy.startswith("https:") else None
            try:
                self._proxies[scheme] = httpx.AsyncHTTPTransport(
                    certificates,
                    limits=limits,
                    proxy=httpx.Proxy(
                        proxy if "://" in proxy else f"http://{proxy}", ssl_context=of_proxy
                    ),
                )
            except ImportError as error:
                raise ConfigError(f"{variable}: SOCKS needs `pip install socksio`") from error
            except (ValueError, httpx.InvalidURL):
                # Not quoted: it may have a password.
                raise ConfigError(f"{variable} must look like http://HOST:PORT") from None

    def proxy_for(self, url: httpx.URL) -> httpx.AsyncHTTPTransport | None:
        if any(is_excepted(url, entry) for entry in self._exceptions):
            return None
        return self._proxies.get(url.scheme) or self._proxies.get("all")

    async def handle_async_request(self, request: httpx.Request) -> httpx.Response:
        url = request.url
        if proxy := self.proxy_for(url):
            return await proxy.handle_async_request(request)
        if address := request.extensions.get(PINNED_ADDRESS):
            # The Host header and the certificate's check keep the name.
            request = httpx.Request(
                request.method,
                url.copy_with(host=address),
                headers=request.headers,
                extensions={**request.extensions, "sni_hostname": url.raw_host.decode()},
            )
        response = await self._direct.handle_async_request(request)
        with suppress(OSError):  # The server may have hung up already.
            if peer := response.extensions["network_stream"].get_extra_info("server_addr"):
                response.extensions[PEER_ADDRESS] = peer[0]
        return response

    async def aclose(self) -> None:
        for transport in (self._direct, *self._proxies.values()):
            await transport.aclose()


def is_excepted(url: httpx.URL, entry: str) -> bool:
    """Whether an entry of NO_PROXY covers `url`: a range, or a host with or without a port."""
    with suppress(ValueError):
        if "]:" not in entry:
            addresses = ip_network(entry.replace("[", "").replace("]", ""), strict=False)
            return ip_address(url.host) in addresses
    scheme, _, place = entry.rpartition("://")
    try:
        named = httpx.URL(f"all://{place.lstrip('*.')}")
    except httpx.InvalidURL:
        return False
    port = url.port or (443 if url.scheme == "https" else 80)
    # With a dot before it, a domain stands only for the names under it.
    host = url.host if place.startswith(".") else f".{url.host}"
    return (
        scheme in ("", "all", url.scheme)
        and named.port in (None, port)
        and host.endswith(f".{named.host}")
    )
