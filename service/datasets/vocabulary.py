"""The words of headings in English, German and French, as patterns for folded text.

German compounds its words, so long stems match anywhere; short ones and symbols match whole words only.
"""

import re
import unicodedata


def fold(text: str) -> str:
    """In lower case, without accents or subscripts: “Réf. t₉₀” becomes “ref. t90”."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _any(stems: str = "", words: str = "") -> re.Pattern[str]:
    return re.compile("|".join(filter(None, (stems and rf"\w*(?:{stems})\w*", words and rf"\b(?:{words})\b"))))


# Uncertainty. These are taken out of a heading first: “standard uncertainty” does not name the standard.
DEVIATION = _any(
    "standardabw|stdabw|stabw", "(?:standard|std|st) ?dev(?:iation)?|ecart type|sd|sem|(?:standard|std) ?err(?:or)?"
)
STANDARD_UNCERTAINTY = _any(
    "standard(?:mess)?unsicherheit", r"(?:standard|std) unc\w*|incertitude type|(?:1 ?)?(?:sigma|σ)"
)
EXPANDED = _any(words=r"expanded|exp|erweiterte?|erw|elargie")
UNCERTAINTY = _any("uncert|unsicherh|incert", "unc|mu")
RELATIVE = _any("relativ", "rel")
QUALIFIER = _any(words="combined|kombinierte?|composee|total|type [ab]|typ [ab]|abs(?:olute?)?")
COVERAGE_FACTOR = _any("erweiterungsfaktor", "coverage factor|k factor|facteur d elargissement")
DOF = _any("freiheitsgrad", "dof|degrees? of freedom|degres? de liberte|(?:nu|ν|v) ?eff|ν")

# Which side of the calibration.
REFERENCE = _any("referen[cz]|bezugs|richtig", "ref|true|vraie?|applied|appliquee?|conventional")
STANDARD = _any("normal|etalon(?!n)", "standard|std|master")
INSTRUMENT = _any(
    "pru?e?fling|kalibriergegenstand",
    "dut|uut|uuc|iut|duc|kg|test|client|customer|instrument|device|gerat|appareil",
)
READING = _any(
    "reading|indicat|indique|anzeige|angezeigt|ablesung|messwert|gemessen|istwert|lecture|display|affich",
    "read|measured|mesuree?|observed|ist|lue?|ind|meas|output|ausgang|sortie",
)
NOMINAL = _any("nominal|soll|nennwert|consigne", "set ?point|set|target")

# What is measured.
TEMPERATURE = _any("temperat", "temp|t|θ|theta")
PRESSURE = _any("pressure|druck|pression", "p")
SIGNAL = _any(
    "signal|resist|widerstand|voltage|spannung|tension|current|strom|courant|frequen|radiance",
    "r|rt|res|s|e|i|v|emf|fem|emk|counts?",
)
RATIO = _any("ratio(?<!ration)\\b|verha?e?ltnis|rapport", "w")
WAVELENGTH = _any("wavelength|wellenla", "wave length|longueur d onde|lambda|λ|wl")
RESPONSIVITY = _any("respons|reponse|empfindlichkeit|sensitivit|sensibilit|transmi")

# Neither side.
LABEL = _any(
    "name|label|bezeichnung|fixpunkt|messpunkt|libelle|designation",
    "nom|points?|punkt|fp|cell|zelle|cellule|id|no|nr|num(?:ber|mer|ero)?|index|step",
)
ASIDE = _any(
    "ambien|ambian|umgebung|raumtemp|junction|vergleichsstelle|abweichung|korrekt|correction|deviation|residu|"
    "differen|toleran|resolution|auflosung|bemerkung|comment|remar|immersion|eintauch|seriennummer|timestamp|uhrzeit",
    "amb|room|date|datum|time|zeit|heure|err(?:or|eur)?|fehler|ecart|corr|dev|diff|delta|δ\\w*|notes?|serial|mpe|n|"
    "min|max|limit",
)
UNIT = _any(words="units?|einheit|unite")
SUMMARY = _any("mittelwert", "total|sum|summe|somme|gesamt|mean|average|mittel|moyenne")
FILLER = _any(words="of|the|in|en|de|du|la|le|l|d|der|des|von|value|wert|valeur|its|measurement|mesure|[0-9]+")
