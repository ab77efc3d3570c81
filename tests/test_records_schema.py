"""docs/records.schema.json is current, and real output keeps to it."""

import json
import subprocess

import pytest

from scripts import make_records_schema
from tests.daemon.protocols.decoding import decode_all
from tests.rig import Daemon, epoch
from tests.support import ROOT, external, free_port

jsonschema = pytest.importorskip("jsonschema")

SCHEMA = json.loads(make_records_schema.FILE.read_text("utf-8"))
# The published schema admits the fields of later versions. Our own output may have none besides.
CLOSED = {name: own | {"additionalProperties": False} for name, own in SCHEMA["$defs"].items()}
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA | {"$defs": CLOSED})


def shape(value):
    if isinstance(value, dict):
        return frozenset((key, shape(each)) for key, each in value.items())
    return frozenset(map(shape, value)) if isinstance(value, list) else type(value)


def check(records):
    """One of each shape, as the validator is slow. Gives the fields that were seen."""
    unlike = {shape(record): record for record in records}.values()
    for record in unlike:
        VALIDATOR.validate(record)
    return {field for record in unlike for field in record}


def test_the_schema_is_that_of_the_types_and_the_manual_explains_each_field():
    assert make_records_schema.schema() == SCHEMA, "run scripts/make_records_schema.py"
    VALIDATOR.check_schema(SCHEMA)
    manual = (ROOT / "docs/records.md").read_text("utf-8")
    fields = {field for own in SCHEMA["$defs"].values() for field in own["properties"]}
    assert {f for f in fields if f"`{f}`" not in manual and f'"{f}"' not in manual} == set()


@pytest.mark.parametrize(
    "change", [{"lat": None}, {"mode": "3"}, {"class": "SKY"}, {"grids": {"1992": {"x": "1"}}}]
)
def test_a_wrong_record_fails(change):
    fix = decode_all([epoch()])[0]
    published = jsonschema.Draft202012Validator(SCHEMA)
    assert published.is_valid(fix | {"of_a_later_version": 1})
    assert not published.is_valid(fix | change)


def test_real_receivers():
    files = [*external("captures").glob("*.log"), *external("ubx").glob("*.log")]
    grids = "1965", "utm", "mgrs", "krasowski", "wgs84-xyz"
    records = [each for file in files for each in decode_all([file.read_bytes()], grids=grids)]
    assert check(records) >= {"suspicion", "time_of_day", "satellites", "accuracy", "station"}


def test_a_daemon_with_corrections(tmp_path):
    with Daemon("--rtk", tmp_path, command="demo", popen={"stdout": subprocess.DEVNULL}) as demo:
        feed, records = demo.connect(), []
        while not (records and records[-1].get("quality") == "rtk-float"):
            records.append(feed.record())
    assert check(records) >= {"corrections", "correction_age"}


def test_a_daemon_with_a_set_up_a_lost_broker_and_a_refused_subscriber(receiver, tmp_path):
    flags = {"receiver_setup": "u-blox", "mqtt": f"mqtt://127.0.0.1:{free_port()}"}
    with Daemon(receiver.path, tmp_path, **flags) as daemon:
        feed = daemon.connect()
        greeting = feed.record()
        feed.send(bytes(4097))
        assert check([greeting, feed.until("ERROR")]) >= {"fleet", "receiver_setup", "message"}
