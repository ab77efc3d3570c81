"""Who may reach the page, and what the page may do in the browser."""

import hashlib
import hmac
import ipaddress
import socket

from aiohttp import web
from aiohttp.typedefs import Handler

from gnssd.errors import UsageError
from gnssd.settings.config import Address

_COOKIE = "gnssd"
_COOKIE_LIFE_S = 365 * 86400
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    def __init__(self, address: Address, token: str) -> None:
        self._is_open = not address.is_loopback
        if self._is_open and not token:
            raise UsageError(
                f"the page would show your position to the whole network at {address}; "
                "set web_token in the configuration, or listen on 127.0.0.1"
            )
        machine = socket.gethostname().lower()
        self._names = {address.host.lower(), machine, f"{machine.partition('.')[0]}.local"}
        self._pass = _digest(token) if token else None

    @web.middleware
    async def admit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        if not self._is_ours(host):
            raise web.HTTPForbidden(text="Foreign Host: open the page by its IP address.\n")
        if _is_from_another_site(request, host):
            raise web.HTTPForbidden(text="Foreign Origin: only the page itself may ask.\n")
        if self._pass is not None:
            if request.path == "/" and self._matches(_digest(request.query.get("token", ""))):
                # Keeps the token out of the address bar, where a passenger could read it.
                welcome = web.Response(status=303, headers={"Location": "/"})
                welcome.set_cookie(
                    _COOKIE, self._pass, max_age=_COOKIE_LIFE_S, httponly=True, samesite="Lax"
                )
                return welcome
            if not self._matches(request.cookies.get(_COOKIE, "")):
                raise web.HTTPForbidden(
                    text="Open the address that gnssd printed, with its token.\n"
                    "Otwórz adres wypisany przez gnssd, razem z tokenem.\n"
                )
        return await handler(request)

    def _matches(self, offered: str) -> bool:
        return offered.isascii() and hmac.compare_digest(offered, self._pass or "")

    def _is_ours(self, host: str) -> bool:
        """Any other name may be a stranger's, pointed at this machine. Tunnels change the port."""
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        if self._is_open and (name in self._names or _is_ip(name)):
            return True
        return Address(name, 0).is_loopback


async def add_headers(_request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-cache")


def _is_from_another_site(request: web.Request, host: str) -> bool:
    if origin := request.headers.get("Origin"):
        return origin.lower() not in (f"http://{host}", f"https://{host}")
    # Images and scripts are asked for without an Origin. A link to the page is fine.
    site = request.headers.get("Sec-Fetch-Site", "none")
    return site not in ("none", "same-origin") and request.path != "/"


def _digest(token: str) -> str:
    return hashlib.sha256(f"gnssd {token}".encode(errors="replace")).hexdigest()


def _is_ip(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
