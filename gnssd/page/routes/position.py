"""The route by which the user vouches for a suspect position."""

from aiohttp import web
from msgspec import Struct

from gnssd.page.exchange import answer, body
from gnssd.page.state import PageState


class _Seen(Struct):
    seq: int  # of the fix on the screen at the moment of the tap


async def accept(state: PageState, request: web.Request) -> web.Response:
    await state.daemon.ask("accept", seq=(await body(request, _Seen)).seq)
    return answer(True)
