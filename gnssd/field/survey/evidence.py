"""What a measured point's own record says against it. The limits are ours, or old guidelines'."""

import math

from gnssd.field.survey.known_points import PLANE_LIMIT_M, is_egm96, is_in_poland
from gnssd.field.waypoints import Waypoint
from gnssd.messages import Message, warning

MAX_CORRECTION_AGE_S = 10
MAX_PDOP = 6
MIN_SATELLITES = 6  # five is the least that fixes at all, and leaves none to show an error

_FLAG_CAUTIONS = {
    "simulated": warning("measured-simulated", "the position is simulated"),
    "unsteady": warning(
        "measured-unsteady", "the antenna may have moved; measure again to be sure"
    ),
    "rounded": warning(
        "measured-rounded",
        "the receiver rounds heights to 0.1 m; switch on its high-precision NMEA, "
        "as `gnssd run --receiver-setup u-blox` does",
    ),
    "height_assumed": warning(
        "measured-assumed",
        "the receiver gives no geoid separation, so every height rests on EGM96",
    ),
    "height_doubtful": warning("measured-doubtful", "the receiver's height is doubtful"),
}


def own_doubts(point: Waypoint) -> list[Message]:
    done = point.measurement
    assert done
    found = [_FLAG_CAUTIONS[flag] for flag in _FLAG_CAUTIONS if flag in point.flags]
    if point.quality != "rtk-fixed":
        template = "{0} epochs do not give centimetres"
        found.append(warning("measured-coarse", template, point.quality))
    if is_egm96(point.height_model):
        template = (
            "the height rests on EGM96, which is up to 0.9 m off in Poland; "
            "`gnssd geoids` downloads the national models"
        )
        found.append(warning("measured-egm96", template))
    elif point.h_normal is None:
        found.append(warning("measured-no-geoid", "the geoid model gives no normal height here"))
    if not done.antenna_height:
        template = "no pole was given, so the height is the antenna's"
        found.append(warning("measured-no-pole", template))
    has_wrong_frame = done.frame == ("national" if "plate_drift_removed" in point.flags else "itrf")
    if has_wrong_frame and is_in_poland(point):
        text = "the handling of plate drift does not suit corrections in the frame '{0}'"
        found.append(warning("measured-frame", text, done.frame))
    found += signal_doubts(point).values()
    if (design := done.design) and max(abs(design.dx), abs(design.dy)) > PLANE_LIMIT_M:
        text = "it lies {0} m from the design point {1}"
        metres = f"{math.hypot(design.dx, design.dy):.3f}"
        found.append(warning("measured-off-design", text, metres, design.point))
    return found


def signal_doubts(point: Waypoint) -> dict[str, Message]:
    """By the flag that each earns."""
    assert point.measurement
    age, pdop, found = point.measurement.correction_age, point.measurement.pdop, {}
    if age and age > MAX_CORRECTION_AGE_S and (point.quality or "").startswith("rtk"):
        text = "the corrections were up to {0} s old"
        found["old_corrections"] = warning("measured-old-corrections", text, f"{age:g}")
    if pdop and pdop > MAX_PDOP:
        text = "PDOP reached {0}, over {1}"
        found["high_pdop"] = warning("measured-high-pdop", text, f"{pdop:g}", MAX_PDOP)
    if point.sats and point.sats < MIN_SATELLITES:
        text = "only {0} satellites were in use"
        found["few_satellites"] = warning("measured-few-satellites", text, point.sats)
    return found
