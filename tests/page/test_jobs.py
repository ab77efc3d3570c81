"""The page's jobs outlive their failures."""

import asyncio
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from gnssd.errors import Reason
from gnssd.page import jobs
from gnssd.page.live import Live
from tests.maps.scans import write_image
from tests.support import wait_for


@pytest.mark.skipif(sys.platform == "win32", reason="links need privileges")
def test_a_maps_folder_that_fails_is_told_once_and_watched_on(trip, maps):
    page = trip.start(locale="pl-PL")
    maps.rmdir()
    maps.symlink_to(maps)  # a loop, which Path.resolve refuses until Python 3.13
    if sys.version_info < (3, 13):
        trip.expect("#notes").to_contain_text("nie można wyszukać skanów")
        trip.expect("#notes").to_contain_text("nie można wyszukać nakładek")
        assert wait_for(lambda: trip.daemon.messages().count("cannot look for scans")) == 1

    maps.unlink()
    maps.mkdir()
    write_image(maps / "new.png")
    (maps / "spot.geojson").write_text('{"type": "Point", "coordinates": [19.4, 52.1]}')

    def names(kind):
        return [each["name"] for each in page.request.get(f"{page.url}api/{kind}").json()]

    wait_for(lambda: names("sheets") + names("overlays") == ["new.png", "spot.geojson"], "both")
    trip.expect("#notes").not_to_contain_text("nie można")


def test_a_job_is_run_again_until_it_succeeds(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(jobs, "_FIRST_PAUSE_S", 0)
    live, shown = Live(), []

    async def job():
        shown.append([str(failure) for failure in live.failures.values()])
        if len(shown) == 4:
            (tmp_path / "late").touch()
        (tmp_path / "late").read_bytes()

    with ThreadPoolExecutor() as pool:  # Playwright has this thread's loop
        pool.submit(asyncio.run, jobs.supervise(live, Reason("job-trail", "read it"), job)).result()
    failure = "cannot read it: No such file or directory; trying again"
    assert shown == [[], [failure], [failure], [failure]]
    assert (caplog.messages, live.failures) == ([failure], {})
