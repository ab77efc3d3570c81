"""A scan in the words of `gnssd maps list`."""

from pathlib import PurePosixPath

from gnssd.maps.model import Scan, ScanFit


def described(scan: Scan) -> list[str]:
    has_title = scan.title != PurePosixPath(scan.name).stem
    lines = [f"{scan.name}  ({scan.title})" if has_title else scan.name]
    if scan.problem:
        lines.append(f"  cannot be used: {scan.problem}")
    if scan.sheet:
        lines.append(f"  sheet {scan.sheet}")
    if scan.unconfirmed:
        lines.append("  unconfirmed: check its corners on the map page")
    if shift := scan.shift:
        lines.append(
            f"  shifted by 'I am here': {shift.north:z.1f} m north, {shift.east:z.1f} m east"
        )
    if fit := scan.fit:
        facts = [fit.system]
        if fit.grid and fit.grid != fit.system:
            facts.append(f"printed grid {fit.grid}")
        if fit.scale:
            facts.append(f"1:{fit.scale:,}".replace(",", " "))
        facts += [f"{fit.metres_per_pixel:.2f} m/px", f"from {scan.calibrated_by}"]
        lines += [f"  {', '.join(facts)}", *_residuals(fit)]
        lines += [f"  warning: {warning}" for warning in fit.warnings]
    return lines


def _residuals(fit: ScanFit) -> list[str]:
    if not fit.residuals:
        return ["  no residuals: the file gives a transform, not points"]
    rms = "unchecked" if fit.rms_metres is None else f"RMS {fit.rms_metres:.1f} m"
    return [f"  residuals of the {fit.method} fit: {rms}"] + [
        f"    point {point.name:>2} {point.metres:7.1f} m {point.pixels:6.1f} px"
        + ("" if point.used else "  (left out)")
        for point in fit.residuals
    ]
