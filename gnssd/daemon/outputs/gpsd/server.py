"""Answering gpsd's clients, and streaming to those that watch."""

import asyncio
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from gnssd.daemon.outputs import Output
from gnssd.daemon.outputs.gpsd import reports
from gnssd.daemon.outputs.gpsd.requests import BadRequest, GpsdRequest, RequestParser, unrecognized
from gnssd.daemon.outputs.subscribers import Subscriber, SubscriberGroup, error_line
from gnssd.records import VERSION, ErrorEllipse, Fix, Record, Sky, Status, utc_text

_SWITCHES = ("enable", "json", "nmea", "scaled", "timing", "split24", "pps")
_BYTES_A_TURN = 128  # so that a flood of requests cannot hold up a fix


class GpsdServer(Output):
    def __init__(self, status: Status) -> None:
        self.group = SubscriberGroup()
        self.watchers: dict[str, set[Subscriber]] = {"json": set(), "nmea": set(), "raw": set()}
        self._status = status
        self._activated: str | None = None
        self._fix = Fix(v=VERSION, seq=0, mode=1, flags=[])
        self._sky: Sky | None = None
        self._ellipse: ErrorEllipse | None = None

    def publish(self, record: Record, line: bytes) -> None:
        if isinstance(record, Fix):
            self._fix = record.unless_suspect()
            if "stale" in record.flags:
                self._sky = None
            self._stream(lambda: reports.tpv(self._fix, self._ellipse))
        elif isinstance(record, Sky):
            self._sky = record
            self._stream(lambda: reports.sky(record, self._fix))
        else:
            self._change_status(record)

    def publish_error_ellipse(self, ellipse: ErrorEllipse) -> None:
        self._ellipse = ellipse
        self._stream(lambda: reports.gst(ellipse))

    def close(self) -> None:
        self.group.close()

    def _change_status(self, status: Status) -> None:
        self._status = status
        is_active = status.state in ("connected", "silent")
        if is_active != bool(self._activated):
            self._activated = status.time if is_active else None
            self._stream(self.device)

    def relay(self, chunk: bytes, sentences: bytes) -> None:
        self._send("raw", chunk)
        self._send("nmea", sentences)

    def device(self) -> reports.Report:
        return reports.device(self._status, self._activated)

    def devices(self) -> reports.Report:
        return {"class": "DEVICES", "devices": [self.device()] if self._activated else []}

    def poll(self) -> reports.Report:
        # Always one active device: with none, gpsd-py3 raises where it should report "no fix".
        return {
            "class": "POLL",
            "time": utc_text(datetime.now(UTC)),
            "active": 1,
            "tpv": [reports.tpv(self._fix, self._ellipse)],
            "sky": [reports.sky(self._sky, self._fix)],
        }

    def _stream(self, make_report: Callable[[], reports.Report]) -> None:
        if self.watchers["json"]:
            self._send("json", reports.line(make_report()))

    def _send(self, stream: str, data: bytes) -> None:
        for watcher in self.watchers[stream]:
            watcher.send(data)


class GpsdClient(Subscriber):
    line_end = b"\r\n"

    def __init__(self, server: GpsdServer) -> None:
        super().__init__(server.group, lambda: reports.line(reports.VERSION))
        self._server = server
        self._parser = RequestParser()
        self._watch: dict[str, Any] = dict.fromkeys(_SWITCHES, False) | {"raw": 0}

    def data_received(self, data: bytes) -> None:
        if self.transport.is_closing():
            return
        if rest := data[_BYTES_A_TURN:]:
            self.transport.pause_reading()
            asyncio.get_running_loop().call_soon(self.data_received, rest)
        else:
            self.transport.resume_reading()
        for request in self._parser.feed(data[:_BYTES_A_TURN]):
            answer = self._answer(request) if isinstance(request, GpsdRequest) else request
            if not isinstance(answer, BadRequest):
                self.send(b"".join(map(reports.line, answer)))
            elif answer.is_fatal:
                self.refuse(answer.message)
            else:
                self.send(error_line(answer.message, self.line_end))

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        for watchers in self._server.watchers.values():
            watchers.discard(self)

    def eof_received(self) -> bool:
        is_watching = any(self in watchers for watchers in self._server.watchers.values())
        return is_watching and super().eof_received()

    def _answer(self, request: GpsdRequest) -> list[reports.Report] | BadRequest:
        match request.command:
            case "VERSION":
                return [reports.VERSION]
            case "DEVICES":
                return [self._server.devices()]
            case "DEVICE" if set(request.argument or ()) - {"class", "path"}:
                return BadRequest("gnssd never writes to a receiver, so it cannot configure one")
            case "DEVICE":
                return [self._server.device()]
            case "POLL":
                return [self._server.poll()]
            case "WATCH":
                if request.argument is not None and (fault := self._set_watch(request.argument)):
                    return fault
                return [self._server.devices(), {"class": "WATCH", **self._watch}]
        return unrecognized(request.command)

    def _set_watch(self, asked: dict[str, Any]) -> BadRequest | None:
        known = {key: value for key, value in asked.items() if key in self._watch}
        for key, value in known.items():
            if not isinstance(value, int):
                return BadRequest(f"Invalid WATCH: {key} has a value of the wrong type")
        watch = self._watch
        watch["enable"] = True
        watch |= {k: min(max(int(v), 0), 2) if k == "raw" else bool(v) for k, v in known.items()}
        wanted = {
            "json": watch["json"],
            "raw": watch["raw"] == 2,
            "nmea": watch["raw"] != 2 and (watch["nmea"] or watch["raw"]),
        }
        for stream, watchers in self._server.watchers.items():
            if watch["enable"] and wanted[stream]:
                watchers.add(self)
            else:
                watchers.discard(self)
        return None
