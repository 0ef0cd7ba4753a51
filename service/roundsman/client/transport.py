"""Choose the way to the service from the proxy variables of the environment.

httpx prepares for every variable at once, and so fails on a SOCKS proxy or an IPv6 range in `no_proxy` even
where neither bears on the service. Here only the one address counts.
"""

import ipaddress
import ssl
import urllib.request
from contextlib import suppress

import httpx

from roundsman.models.problems import RoundsmanError


class WrongSetting(RoundsmanError, ValueError):
    """An argument of the client, or a variable that it reads, cannot be used."""


def transport_to(address: httpx.URL, verify: ssl.SSLContext | bool) -> httpx.HTTPTransport:
    """Make a transport that goes straight to the service, or through the proxy that applies to it."""
    try:
        return httpx.HTTPTransport(verify=verify, proxy=proxy_for(address))
    except ImportError:
        cure = "The environment names a SOCKS proxy. Run `pip install socksio`, or"
    except (ValueError, httpx.InvalidURL):
        cure = f"The environment's proxy cannot be used. Correct {address.scheme}_proxy or all_proxy, or"
    except OSError as error:
        detail = f"The certificates cannot be loaded ({error.strerror}). Correct SSL_CERT_FILE."
        raise WrongSetting.of("unavailable", detail) from None
    raise WrongSetting.of("unavailable", f"{cure} add {address.host} to no_proxy.")


def proxy_for(address: httpx.URL) -> str | None:
    """Name the proxy that applies to an address."""
    proxies = urllib.request.getproxies()
    proxy = proxies.get(address.scheme) or proxies.get("all")
    if not proxy or any(
        _covers(entry.strip().lower(), address) for entry in proxies.get("no", "").split(",")
    ):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"


def _covers(entry: str, address: httpx.URL) -> bool:
    """Match an entry of `no_proxy`: `*`, a range of addresses, or a host or domain, with any port."""
    with suppress(ValueError):
        return ipaddress.ip_address(address.host) in ipaddress.ip_network(entry, strict=False)
    with suppress(httpx.InvalidURL, UnicodeError):
        pattern = httpx.URL(entry if "://" in entry else f"all://{entry}")
        domain = pattern.host.lstrip("*.")
        port = address.port or (443 if address.scheme == "https" else 80)
        covers_host = entry == "*" or (bool(domain) and f".{address.host}".endswith(f".{domain}"))
        return covers_host and pattern.scheme in ("all", address.scheme) and pattern.port in (None, port)
    return False
