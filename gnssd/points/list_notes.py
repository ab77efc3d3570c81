"""What the user should know of a list: doubts about its system, and what its heights became."""

from gnssd.messages import Message, note, warning
from gnssd.points.conversion import Conversion, Heights, usual_heights
from gnssd.points.layout.columns import cell_at
from gnssd.points.layout.form import Form
from gnssd.points.layout.heights import height_system_in, names_satellites
from gnssd.points.layout.names import role_of
from gnssd.points.stated_system import is_same_system, system_of_columns
from gnssd.text.angles import quoted


def about_system(form: Form) -> list[Message]:
    conversion, notes = form.sample.conversion, []
    source, places = conversion.source, form.named.coordinates
    stated = system_of_columns(cell_at(form.names, group.start) for group in places)
    if stated and not is_same_system(stated, source):
        template = "the header says {0}, but --from says {1}"
        notes.append(warning("header-names-other-system", template, stated.label, source.label))
    # Zones 1 and 2 of 1965 share their figures, as do 3 and 4: a wrong one gives a wrong place.
    a, b, h = form.sample.figures(form.layout.coordinates)
    fits = conversion.fits(a, b, h)
    if other := conversion.likelier_zone(a[fits], b[fits]):
        template = "check the zone: the points lie far outside {0}, and would fit {1}"
        notes.append(warning("likelier-zone", template, source.label, other.label))
    return notes


def with_heights(form: Form, asked: Conversion, run: Conversion, as_json: bool) -> list[Message]:
    """For a list that has heights. `run` may have a geoid that the user has not `asked` for."""
    source, target, notes = run.source, run.target, []
    if run.geoid and not asked.geoid:
        template = "normal heights are made ellipsoidal with {0}; --geoid names another model"
        notes.append(warning("spare-geoid-used", template, run.geoid.name))
    if source.kind == "geocentric":
        return notes
    name = cell_at(form.names, form.named.height)
    heights = f"heights under {quoted(name)}" if name and form.header else "heights"
    if run.geoid and run.keeps_heights and not as_json:
        template = (
            "--geoid has no effect, since the {0} are taken as normal already; "
            "see --heights and --from-geoid"
        )
        return [warning("heights-normal-already", template, heights)]
    is_ellipsoidal = run.heights == "ellipsoidal"
    if not is_ellipsoidal and (model := run.from_geoid or run.geoid):
        said, used = height_system_in(name), height_system_in(model.name)
        if said and used and said != used:
            template = "{0} says {1}, but is read with {2}"
            notes.append(warning("other-height-system", template, quoted(name), said, model.name))
    are_changed = (
        run.geoid
        or target.kind == "geocentric"
        or (is_ellipsoidal and source.datum is not target.datum)
    )
    are_named_anew = is_ellipsoidal and (
        as_json or (form.header and usual_heights(target) == "normal")
    )
    is_name_misleading = not is_ellipsoidal and names_satellites(name)
    is_doubtful = are_changed or are_named_anew or is_name_misleading
    if is_doubtful and not form.heights and not run.from_geoid:
        notes.append(taken_as(run.heights, heights))
    elif name and not role_of(name):
        notes.append(note("taken-as-height", "{0} is taken as the height", quoted(name)))
    return notes


def taken_as(kind: Heights, heights: str = "heights") -> Message:
    if kind == "ellipsoidal":
        template = "{0} are taken as ellipsoidal; if they are above the sea, give --heights normal"
        return note("taken-as-ellipsoidal", template, heights)
    template = "{0} are taken as normal; if they are ellipsoidal, give --heights ellipsoidal"
    return note("taken-as-normal", template, heights)


def without_heights(asked: Conversion, heights: Heights | None) -> list[Message]:
    given = {"--from-geoid": asked.from_geoid, "--geoid": asked.geoid, "--heights": heights}
    template = "{0} has no effect, since no height was found; --columns can name one"
    for option, value in given.items():
        if value:
            return [warning("no-height-found", template, option)]
    return []
