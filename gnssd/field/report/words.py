"""The report's words, in English and Polish. A doubt's Polish is read from the page's scripts."""

import re
from functools import cache
from importlib.resources import files

from gnssd.errors import Reason

_SCRIPTS = "polish/waypoints.js", "survey/words.js"
_STRING = r"""(?:"[^"\n]*"|'[^'\n]*')"""
_ENTRY = re.compile(rf'^  "?([\w-]+)"?:\s+({_STRING}(?: \+\s+{_STRING})*),$', re.MULTILINE)
_VALUE = re.compile(r"\{(\d)\}(?=( [ms]\b)?)")

_WORDS = {
    "title": ("GNSS survey report", "Raport z pomiaru GNSS"),
    "system": ("Coordinate system", "Układ współrzędnych"),
    "geoid": ("Height model", "Model geoidy"),
    "days": ("Measured (UTC)", "Data pomiaru (UTC)"),
    "program": ("Program", "Program"),
    "doubts": ("Doubts: read before signing", "Zastrzeżenia: przeczytaj przed podpisaniem"),
    "no_doubts": (
        "The recorded data raise no doubt.",
        "Zapisane dane nie budzą zastrzeżeń.",
    ),
    "see_doubts": ("See the doubts on the first page.", "Zob. zastrzeżenia na pierwszej stronie."),
    "concerns": ("Points: {0}", "Punkty: {0}"),
    "checks": ("Checks on known points", "Pomiary kontrolne"),
    "limits": (
        "Measured less known, in metres. § 9 of the regulation (Dz.U. 2020 poz. 1429) allows "
        "{0} m in dx and dy, and {1} m in dh.",
        "Pomiar minus katalog, w metrach. § 9 rozporządzenia (Dz.U. 2020 poz. 1429) dopuszcza "
        "{0} m dla dx i dy oraz {1} m dla dh.",
    ),
    "no_checks": ("No check was made.", "Nie wykonano pomiaru kontrolnego."),
    "name": ("No.", "Nr"),
    "known": ("Known point", "Punkt osnowy"),
    "time": ("Time (UTC)", "Czas (UTC)"),
    "result": ("Result", "Wynik"),
    "passed": ("passed", "w normie"),
    "failed": ("FAILED", "POZA NORMĄ"),
    "plane_only": ("passed, without dh", "w normie, bez dh"),
    "see": ("Doubts", "Zastrz."),
    "points": ("Points", "Wykaz współrzędnych"),
    "points_hint": (
        "In metres. H is the normal height, and n the number of measurements in the mean. "
        "dx, dy and dh are measured less design.",
        "W metrach. H to wysokość normalna, a n to liczba uśrednionych pomiarów. "
        "dx, dy i dh to pomiar minus projekt.",
    ),
    "X (north)": ("X (north)", "X (północ)"),
    "Y (east)": ("Y (east)", "Y (wschód)"),
    "lat": ("Latitude (°)", "Szerokość (°)"),
    "lon": ("Longitude (°)", "Długość (°)"),
    "design": ("Design point", "Punkt projektu"),
    "repeats": ("Repeated measurements", "Pomiary powtórzone"),
    "repeats_hint": (
        "Each less the first of its name, in metres. Those within {0} m are averaged (§ 12).",
        "Różnice względem pierwszego pomiaru, w metrach. Zgodne do {0} m uśredniono (§ 12).",
    ),
    "averaged": ("averaged", "uśredniony"),
    "apart": ("DOES NOT AGREE", "NIEZGODNY"),
    "evidence": ("How each was measured", "Dziennik pomiaru"),
    "evidence_hint": (
        "SD is the scatter of single epochs north, east and up. PDOP, satellites and the "
        "corrections' age are the worst. The offset is from the pole to the antenna's centre.",
        "Odch. to rozrzut epok na północ, wschód i w pionie. PDOP, liczba satelitów i wiek "
        "poprawek to wartości najgorsze. Offset liczy się od tyczki do centrum anteny.",
    ),
    "fix": ("Fix", "Rozw."),
    "epochs": ("Epochs", "Epoki"),
    "sd": ("SD (mm)", "Odch. (mm)"),
    "sats": ("Sats", "Sat."),
    "age": ("Age (s)", "Wiek (s)"),
    "base": ("Base (km)", "Baza (km)"),
    "pole": ("Pole (m)", "Tyczka (m)"),
    "was": ("corrected from {0}", "poprawiona z {0}"),
    "check": ("Check", "Kontrola"),
    "setup": ("Setup", "Zestaw"),
    "setup_is": (
        "Setup {0}: corrections {1}; base {2}; frame {3}; height model {4}; offset {5} m.",
        "Zestaw {0}: poprawki {1}; baza {2}; układ {3}; geoida {4}; offset {5} m.",
    ),
    "unknown": ("not recorded", "nie zapisano"),
    "national": ("national", "krajowy"),
    "itrf": ("ITRF", "ITRF"),
    "sketch": ("Sketch", "Szkic"),
    "measured": ("measured", "pomierzony"),
    "designed": ("design", "projektowany"),
    "checked": ("check", "kontrolny"),
    "beyond": ("Checks beyond the sketch: {0}.", "Punkty kontrolne poza szkicem: {0}."),
    "unnamed": ("Points too crowded to name: {0}.", "Punkty bez opisu z braku miejsca: {0}."),
    "surveyor": ("Surveyor, licence no.", "Wykonawca, nr uprawnień"),
    "date": ("Date", "Data"),
    "signature": ("Signature", "Podpis"),
}


class Words:
    def __init__(self, language: str) -> None:
        self.is_polish = language == "pl"

    def __call__(self, key: str, *values: object) -> str:
        """A key without words, such as PDOP, is the same in both languages."""
        return _WORDS[key][self.is_polish].format(*values) if key in _WORDS else key

    def explain(self, reason: str) -> str:
        if not (self.is_polish and isinstance(reason, Reason) and reason.code in _polish()):
            return reason

        def value(found: re.Match[str]) -> str:
            text, has_unit = self.explain(reason.values[int(found[1])]), found[2]
            return text.replace(".", ",") if has_unit else text

        return _VALUE.sub(value, _polish()[reason.code])


@cache
def _polish() -> dict[str, str]:
    folder = files("gnssd") / "page/static/js"
    scripts = "\n".join((folder / name).read_text("utf-8") for name in _SCRIPTS)
    return {
        code: "".join(part[1:-1] for part in re.findall(_STRING, text))
        for code, text in _ENTRY.findall(scripts)
    }
