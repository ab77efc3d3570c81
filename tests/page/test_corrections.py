"""The warning over the map names what is wrong with a stream, though its frames come."""

from tests.daemon.corrections.casters import ScriptedCaster
from tests.daemon.corrections.test_recovery import OBSERVATIONS, station_away
from tests.daemon.corrections.test_relay import streaming
from tests.field.rover import rtk_epoch


def test_a_far_base_is_named_in_polish_until_a_near_one_comes(trip):
    stream = [station_away(258_000)]
    script = streaming(lambda: stream[0] + OBSERVATIONS, into=trip.receiver)
    caster = trip.enter_context(ScriptedCaster(script))
    trip.send(rtk_epoch)
    trip.start(locale="pl-PL", ntrip=caster.url)
    trip.expect("#corrections-warning").to_have_text(
        "Poprawki: stacja bazowa jest 258 km stąd, za daleko dla RTK; wybierz bliższą"
    )
    trip.expect("#corrections-warning").to_be_visible()
    stream[0] = station_away(9000)
    trip.expect("#corrections-warning").to_be_hidden()
