"""Fetching online maps' tiles: few at once, bounded in size and time, and kept nowhere."""

import asyncio
import html
import re
import ssl
from importlib.metadata import version

import aiohttp
from yarl import URL

from gnssd.errors import GnssdError, failure
from gnssd.maps.drawing import tiles
from gnssd.maps.online import services
from gnssd.maps.online.services import Tile
from gnssd.settings.online_maps import GEOPORTAL_HOST, OnlineMap

AT_ONCE = 3  # requests to one server
MAX_REPLY_BYTES = 4 << 20
PATIENCE_S = 25.0  # for a tile. Geoportal drops a link after 10 s, and then a second try works.

_MAX_REDIRECTS = 3
_REDIRECTS = 301, 302, 303, 307, 308
_OP_LEGACY_SERVER_CONNECT = 4  # Geoportal has needed it; `ssl` names it from Python 3.12
_COMPLAINT = re.compile(r"<(?:\w+:)?(?:ServiceException|ExceptionText)(?:\s[^<>]*)?>([^<]+)")
_COMPLAINT_LETTERS = 200


class Client:
    def __init__(self) -> None:
        self._tls, self._legacy_tls = ssl.create_default_context(), ssl.create_default_context()
        self._tls.options &= ~_OP_LEGACY_SERVER_CONNECT  # before 3.0, OpenSSL sets it
        self._legacy_tls.options |= _OP_LEGACY_SERVER_CONNECT
        self._session = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit_per_host=AT_ONCE),
            headers={"User-Agent": f"gnssd/{version('gnssd')}", "Accept-Encoding": "identity"},
            cookie_jar=aiohttp.DummyCookieJar(),
            auto_decompress=False,
        )

    async def close(self) -> None:
        await self._session.close()

    async def tile(self, online: OnlineMap, z: int, x: int, y: int) -> Tile:
        """Cancelling it drops the request."""
        order = await asyncio.to_thread(services.order, online, z, x, y)
        reply = await self._fetch(URL(order.url), online) if order else None
        if order is None or reply is None:
            return Tile(tiles.empty(), is_blank=True)
        return await asyncio.to_thread(order.tile, reply)

    async def _fetch(self, url: URL, online: OnlineMap) -> bytes | None:
        try:
            async with asyncio.timeout(PATIENCE_S):
                try:
                    return await self._get(url, online)
                except aiohttp.ClientPayloadError:  # aiohttp itself retries an earlier drop
                    return await self._get(url, online)
        except TimeoutError:
            raise failure("online-slow", "{0} does not answer in time", online.host) from None
        except aiohttp.ClientConnectorCertificateError:
            template = "the certificate of {0} is not trusted"
            raise failure("online-certificate", template, online.host) from None
        except (aiohttp.ClientError, OSError, ValueError):
            raise failure("online-unreachable", "no connection to {0}", online.host) from None

    async def _get(self, url: URL, online: OnlineMap) -> bytes | None:
        """None if a server of tiles has none there."""
        tls = self._legacy_tls if url.host == GEOPORTAL_HOST else self._tls
        for _ in range(_MAX_REDIRECTS + 1):
            async with self._session.get(url, allow_redirects=False, ssl=tls) as response:
                if response.status in _REDIRECTS:
                    url = _redirected(url, response.headers.get("Location", ""))
                    continue
                if online.is_xyz and response.status in (204, 404):
                    return None
                reply = await _bounded(response)
                if complaint := _complaint(reply):
                    raise failure("online-complains", "the server says: {0}", complaint)
                if response.status != 200:
                    raise failure("online-status", "the server answers HTTP {0}", response.status)
                return reply
        raise _sent_elsewhere()


def _redirected(url: URL, location: str) -> URL:
    """The user has agreed to one server, which may only move the request to TLS."""
    target = url.join(URL(location))
    allowed = (url.scheme, url.host, url.port), ("https", url.host, 443)
    if (target.scheme, target.host, target.port) not in allowed:
        raise _sent_elsewhere()
    return target


def _sent_elsewhere() -> GnssdError:
    return failure("online-redirect", "the server sends gnssd elsewhere; correct the map's url")


async def _bounded(response: aiohttp.ClientResponse) -> bytes:
    reply = bytearray()
    async for piece in response.content.iter_any():
        reply += piece
        if len(reply) > MAX_REPLY_BYTES:
            raise failure("online-endless", "its reply is over {0} MB", MAX_REPLY_BYTES >> 20)
    return bytes(reply)


def _complaint(reply: bytes) -> str:
    """The text of a WMS's error, which often comes with status 200."""
    if not reply.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return ""
    text = reply[:8192].decode(errors="replace").replace("<![CDATA[", "").replace("]]>", "")
    found = _COMPLAINT.search(text)
    return " ".join(html.unescape(found[1]).split())[:_COMPLAINT_LETTERS] if found else ""
