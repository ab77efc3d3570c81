"""What the user should know of a list: doubts about its system, and what its heights became."""

from gnssd.points.conversion import Conversion, Heights, usual_heights
from gnssd.points.layout.columns import cell_at
from gnssd.points.layout.form import Form
from gnssd.points.layout.heights import height_system_in
from gnssd.points.layout.names import role_of
from gnssd.points.stated_system import is_same_system, system_of_columns
from gnssd.text.angles import quoted


def about_system(form: Form) -> list[str]:
    conversion, notes = form.sample.conversion, []
    source, places = conversion.source, form.named.coordinates
    stated = system_of_columns(cell_at(form.names, group.start) for group in places)
    if stated and not is_same_system(stated, source):
        notes.append(f"warning: the header says {stated.label}, but --from says {source.label}")
    # Zones 1 and 2 of 1965 share their figures, as do 3 and 4: a wrong one gives a wrong place.
    a, b, h = form.sample.figures(form.layout.coordinates)
    fits = conversion.fits(a, b, h)
    if other := conversion.likelier_zone(a[fits], b[fits]):
        notes.append(
            f"warning: check the zone: the points lie far outside {source.label}, "
            f"and would fit {other.label}"
        )
    return notes


def with_heights(form: Form, asked: Conversion, run: Conversion, as_json: bool) -> list[str]:
    """For a list that has heights. `run` may have a geoid that the user has not `asked` for."""
    source, target, notes = run.source, run.target, []
    if run.geoid and not asked.geoid:
        notes.append(
            f"warning: normal heights are made ellipsoidal with {run.geoid.name}; "
            "--geoid names another model"
        )
    if source.kind == "geocentric":
        return notes
    name = cell_at(form.names, form.named.height)
    heights = f"heights under {quoted(name)}" if name and form.header else "heights"
    if run.geoid and run.keeps_heights and not as_json:
        return [
            f"warning: --geoid has no effect, since the {heights} are taken as normal already; "
            "see --heights and --from-geoid"
        ]
    is_ellipsoidal = run.heights == "ellipsoidal"
    if not is_ellipsoidal and (model := run.from_geoid or run.geoid):
        said, used = height_system_in(name), height_system_in(model.name)
        if said and used and said != used:
            notes.append(f"warning: {quoted(name)} says {said}, but is read with {model.name}")
    are_changed = (
        run.geoid
        or target.kind == "geocentric"
        or (is_ellipsoidal and source.datum is not target.datum)
    )
    are_named_anew = is_ellipsoidal and (
        as_json or (form.header and usual_heights(target) == "normal")
    )
    if not form.heights and not run.from_geoid and (are_changed or are_named_anew):
        other = (
            "above the sea, give --heights normal"
            if is_ellipsoidal
            else "ellipsoidal, give --heights ellipsoidal"
        )
        notes.append(f"note: {heights} are taken as {run.heights}; if they are {other}")
    elif name and not role_of(name):
        notes.append(f"note: {quoted(name)} is taken as the height")
    return notes


def without_heights(asked: Conversion, heights: Heights | None) -> list[str]:
    given = {"--from-geoid": asked.from_geoid, "--geoid": asked.geoid, "--heights": heights}
    return [
        f"warning: {option} has no effect, since no height was found; --columns can name one"
        for option, value in given.items()
        if value
    ][:1]
