"""Requests from the page's process to the daemon."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

from gnssd.daemon.outputs.page_requests import reply_to
from gnssd.errors import GnssdError, Reason, UsageError
from gnssd.page.daemon_link import DaemonLink


async def echo(text, after_s=0):
    await asyncio.sleep(after_s)
    return {"text": text}


async def refuse(is_coded):
    raise UsageError(Reason("no-port", "no {0}", "COM3") if is_coded else "no {port}")


def run(talk):
    """In a thread: Playwright's loop may be in this one."""
    link, tasks = DaemonLink(), []

    async def serve(line):
        link.take(await reply_to(line, {"echo": echo, "refuse": refuse}))

    link.send = lambda line: tasks.append(asyncio.create_task(serve(line)))
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, talk(link)).result()


def test_each_request_gets_its_own_reply_whatever_their_order():
    async def talk(link):
        slow, quick = link.ask("echo", text="Łąka\n", after_s=0.01), link.ask("echo", text="\udcb3")
        return await asyncio.gather(slow, quick)

    assert run(talk) == [{"text": "Łąka\n"}, {"text": "\udcb3"}]


@pytest.mark.parametrize(
    ("name", "arguments", "code", "words"),
    [
        ("refuse", {"is_coded": True}, "no-port", "no COM3"),
        ("refuse", {"is_coded": False}, "daemon-refused", "no {port}"),
        ("echo", {"wrong": 1}, "daemon-failed", "could not do that"),
        ("unknown", {}, "daemon-failed", "could not do that"),
        ("echo", {"text": "", "after_s": 60}, "daemon-silent", "does not answer"),
    ],
)
def test_a_failure_has_a_coded_reason(name, arguments, code, words):
    async def talk(link):
        link.patience_s = 0.05 if code == "daemon-silent" else 20
        await link.ask(name, **arguments)

    with pytest.raises(GnssdError, match=words) as raised:
        run(talk)
    assert str(raised.value).code == code
