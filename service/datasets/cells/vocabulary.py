"""The words of headings, as patterns for folded text: in English, German and French, and the chief ones in others.

German compounds its words, so long stems match anywhere; short ones and symbols match whole words only.
"""

import re
import unicodedata


def fold(text: str) -> str:
    """In lower case, without accents or subscripts: “Réf. t₉₀” becomes “ref. t90”."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def plain(text: str) -> str:
    """Folded, with single spaces in place of all signs."""
    return re.sub(r"[\W_]+", " ", fold(text)).strip()


def without(subject: str, *patterns: re.Pattern[str]) -> str:
    for pattern in patterns:
        subject = pattern.sub(" ", subject)
    return " ".join(subject.split())


def _any(stems: str = "", words: str = "") -> re.Pattern[str]:
    return re.compile("|".join(filter(None, (stems and rf"\w*(?:{stems})\w*", words and rf"\b(?:{words})\b"))))


# Uncertainty. These are taken out of a heading first: “standard uncertainty” does not name the standard.
DEVIATION = _any(
    "standardabw|stdabw|stabw",
    "(?:standard|std|st) ?dev(?:iation)?|ecart type|sd|sem|(?:standard|std) ?err(?:or)?|"
    "desviacion (?:estandar|tipica)|desvio padrao|deviazione standard",
)
STANDARD_UNCERTAINTY = _any(
    "standard(?:mess)?unsicherheit|standaardonzekerheid",
    r"(?:standard|std) unc\w*|incert\w+ (?:type|tipo|tipica|estandar|padrao|standard)|(?:1 ?)?(?:sigma|σ)",
)
EXPANDED = _any(words=r"expanded|exp|erweiterte?|erw|elargie|expandida|estesa|rozszerzona")
UNCERTAINTY = _any("uncert|unsicherh|incert|onzeker|niepewn|nejistot|belirsiz|osakerhet", "unc|mu")
RELATIVE = _any("relativ", "rel")
COMBINED = _any("gesamt", "combined|kombinierte?|composee|combinada|composta|totale?|overall|rss")
QUALIFIER = _any(words="combined|kombinierte?|composee|combinada|composta|total|type [ab]|typ [ab]|abs(?:olute?)?")
COVERAGE_FACTOR = _any("erweiterungsfaktor", "coverage factor|k factor|facteur d elargissement")
DOF = _any("freiheitsgrad", "dof|degrees? of freedom|degres? de liberte|(?:nu|ν|v) ?eff|ν")

# Which side of the calibration.
REFERENCE = _any(
    "referen[czst]|riferiment|bezugs|richtig|wzorc|wzorzec", "ref|rif|true|vraie?|applied|appliquee?|conventional"
)
STANDARD = _any("normal|etalon(?!n)", "standard|std|master|patron|padrao|campione")
INSTRUMENT = _any(
    "pru?e?fling|kalibriergegenstand",
    "dut|uut|uuc|iut|duc|kg|test(?! point)|client|customer|instrument|device|gerat|appareil",
)
TEST = _any(words="test")
READING = _any(
    "reading|indicat|indique|anzeige|angezeigt|ablesung|messwert|gemessen|istwert|lecture|display|affich|"
    "lectura|leitura|lettur|indicac|indicaz|aflezing|aanwijzing|odczyt|wskazan|okunan",
    "read|measured|mesuree?|observed|ist|lue?|ind|meas|output|ausgang|sortie",
)
NOMINAL = _any("nominal|soll|nennwert|consigne", "set ?point|set|target|ideal|expected|(?:test|cal|calibration) point")

# What is measured.
TEMPERATURE = _any("temperat", "temp|t|θ|theta")
PRESSURE = _any("pressure|druck|pression|presion|pressao", "p")
SIGNAL = _any(
    "signal|resist|widerstand|voltage|spannung|tension|current|strom|courant|frequen|radiance",
    "r|rt|res|s|e|i|v|emf|fem|emk|counts?",
)
CURRENT = _any("current|strom|courant|signal", "i")
RATIO = _any("ratio(?<!ration)\\b|verha?e?ltnis|rapport", "w")
WAVELENGTH = _any(
    "wavelength|wellenla|golflengte",
    "wave length|longueur d onde|(?:longitud de|comprimento de|lunghezza d) onda|lambda|λ|wl",
)
WAVENUMBER = _any("wavenumber|wellenzahl", "wave number|nombre d onde")
RESPONSIVITY = _any("respons|reponse|empfindlichkeit|sensitivit|sensibilit|transmi|durchlass|trasmi", "trans|tau|τ")
ABSORBANCE = _any("absorban|extinktion", "od|abs|optical density|optische dichte|densite optique|db")

# Series and repeats.
ARROWS = str.maketrans(dict.fromkeys("↑▲↗⬆", " up ") | dict.fromkeys("↓▼↘⬇", " down "))
UP = _any(
    words=r"up(?:scale|wards?)?|ris(?:e|ing)|incr?(?:eas(?:e|ing))?|asc(?:end\w+)?|heating|loading|"
    r"auf|aufwa?e?rts\w*|(?:auf|an)?steigend\w*|zunehmend\w*|montee|montante?|croissante?|"
    r"subida|creciente|crescente|salita|stijgend|oplopend|rosnac\w+|artan"
)
DOWN = _any(
    words=r"down(?:scale|wards?)?|dn|fall(?:ing)?|decr?(?:eas(?:e|ing))?|desc(?:end\w+)?|cooling|unloading|"
    r"ab|abwa?e?rts\w*|(?:ab)?fallend\w*|absteigend\w*|abnehmend\w*|descente|decroissante?|"
    r"bajada|descida|decreciente|decrescente|discesa|dalend|aflopend|malejac\w+|azalan"
)
DIRECTION = _any("direction|richtung|direccion|direzione", "dir|sens")
_ADJUSTMENT = r"(?: (?:de |del |do |der |l )?(?:adj\w*|a[jg]\w*ust\w*|just\w+|abgleich|reglage|regol\w+|cal\w*))?"
AS_FOUND = _any(
    words=rf"(?:as ?)?(?:found|received)|(?:before|pre|vor|vorher|avant|antes|prima|voor|przed){_ADJUSTMENT}|"
    r"eingangs(?:pruf|kalibrier)\w+|(?:como )?encontrado"
)
AS_LEFT = _any(
    words=rf"(?:as ?)?(?:left|returned)|(?:after|post|nach|nachher|apres|despues|depois|apos|dopo|po){_ADJUSTMENT}|"
    r"ausgangs(?:pruf|kalibrier)\w+|(?:como )?(?:dejado|deixado)"
)
REPEAT = _any(
    "reading|indicat|anzeige|ablesung|messwert|messung|messreihe|wiederhol|lecture|lectura|leitura|lettur|odczyt",
    r"run|trial|rep(?:eat|etition|licate)?|obs(?:ervation)?|meas(?:ure(?:ment|d)?)?|read|rdg|ind|series?|cycle|zyklus|"
    r"reihe|lauf|mesure|essai|medi(?:da|cion|cao)|misura|meting|pomiar|m",
)

# What a certificate gives in place of one side.
ERROR = _any("abweichung", "err(?:or|eur|ore)?|erro|fehler|ecart|dev(?:iation)?")
CORRECTION = _any("korrekt|correction|correccion|correzione", "corr")

# The lines of a budget.
FACTOR = _any("emissi[vo]|transmi", "ε|eps(?:ilon)?|τ|tau|(?:size of source|sse) factor")
INFLUENCE = _any(
    "drift|noise|rausch|bruit|stabil|homogen|uniform|gradient|hyster|linear|repeatab|repetab|reproduc|interpol|calib|"
    "kalib",
    "bath|bad|bain|furnace|ofen|four|size of source|sse|self heating|non|zero|bridge|dmm|fit",
)
SCATTER = _any("repeatab|repetab|wiederholbar|scatter|streuung")
BUDGET = _any("component|contribut|budget|beitra|komponent|composante", "due to")
RESOLUTION = _any("resolu[tc]|risoluz|auflosung")

# Neither side.
LABEL = _any(
    "name|label|bezeichnung|fixpunkt|messpunkt|libelle|designation",
    "nom|points?|punkt|fp|cell|zelle|cellule|id|no|nr|num(?:ber|mer|ero)?|index|step",
)
ASIDE = _any(
    "ambien|ambian|umgebung|raumtemp|junction|vergleichsstelle|abweichung|korrekt|correction|deviation|residu|"
    "hyster|repeatab|wiederholbar|repetab|"
    "differen|toleran|resolution|auflosung|bemerkung|comment|remar|immersion|eintauch|seriennummer|timestamp|uhrzeit",
    "amb|room|date|datum|time|zeit|heure|err(?:or|eur)?|fehler|ecart|corr|dev|diff|delta|δ\\w*|notes?|serial|mpe|n|"
    "min|max|limit",
)
RANGE = _any("bereich", "range|calibre|gamme")
UNIT = _any(words="units?|einheit|unite")
MEAN = _any("mittelwert|durchschn", "mean|average|avg|ave|mittel|moyenne|moy|media|promedio|gemiddelde|srednia")
EXTREME = _any("maxim|minim|massim", "max|min|highest|lowest|largest|smallest")
STATISTIC = _any(
    "standardabw|stdabw|stabw|varian[cz]|spannweite",
    r"total|totale|sum|summe|somme|suma|soma|gesamt|mediane?|range|spread|etendue|count|anzahl|rmse?|sem|sd|σ|sigma|"
    r"(?:standard|std?) ?(?:dev(?:iation|p)?|err(?:or)?)(?: [sp])?|std|ecart ?type|"
    r"desv\w*(?: \w+)?|dev(?:iazione)? st\w*|"
    r"slope|intercept|steigung|pente|r 2|pk pk|p p",
)
FILLER = _any(words="of|the|in|en|de|du|la|le|l|d|der|des|von|value|wert|valeur|its|measurement|mesure|[0-9]+")
