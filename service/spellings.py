"""Units as laboratories spell them, and the standard spelling of each.

A general parser reads `Nm` as a yarn count, `pa` as a picoyear and `% RH` as 10²⁵ henry. So whatever interprets a unit
first passes it through `standard_spelling`. What is not listed here stays as it was written.
"""

import re
from functools import lru_cache

# Scales that no factor turns into anything else.
LABELS = frozenset(
    {"a.u.", "pH", "dB", "dBm", "dBW", "dBV", "dBmV", "dBuV", "dBu", "dBc", "dBi", "dBA", "dBC", "dBZ", "dBFS", "dBSPL"}
    | {"%FS", "%LEL", "%vol", "%O2", "%T", "NTU", "FNU", "PSU", "Brix", "OD", "HRA", "HRB", "HRC", "HV", "HBW"}
    | {"Nm3", "Nl", "Nml", "scfm", "scfh"}  # gas at reference conditions, which differ from maker to maker
    | {"ppt", "AU", "PA"}  # each has several meanings
)

_DEGREE = r"(?:[°º˚⁰] ?|(?i:deg(?:rees?)?|grad)\.?[ _]?)"
_TIMES = "[-. ·*]?"
_MICRO = "[uµμ]"
_OHM = "(?:(?i:ohms?)|[\u03a9\u2126])"
_PRESSURE = r"(?:[hkM]?Pa|m?bar|psi|m?torr|atm|(?:mm|cm|in|ft|m)(?:Hg|H2O))"
_ELECTRIC = "[pnumk]?[VA]"

# Each pattern matches a whole word or phrase, and later rules see the work of earlier ones.
_RULES = (
    # Temperature
    (rf"{_DEGREE}(?:[Cc]|С)|oC|℃|{_DEGREE}?(?i:celsius|centigrade)", "degC"),
    (rf"{_DEGREE}[Ff]|oF|℉|{_DEGREE}?(?i:fahrenheit)", "degF"),
    (rf"{_DEGREE}[Kk]|k(?! )|\u212a|{_DEGREE}?(?i:kelvins?)", "K"),
    ("m°C|mdegC", "mdelta_degC"),
    ("mk", "mK"),
    ("c", "C"),
    ("f", "F"),
    # Fractions, counts and labels
    (r"(?i:% ?\(?(?:r\.? ?[hf]|h\.?r|u\.?r)\.?(?:(?<=\(..)\))?|r\.?h\.? ?%|rh)", "%RH"),
    (r"(?i:% ?(?:of )?f\.?s\.?)", "%FS"),
    (r"(?i:% ?vol\.?|vol\.?[ -]?%|% ?v/v)", "%vol"),
    ("% (LEL|O2|T)", r"%\1"),
    ("(?i:ph)", "pH"),
    (r"(?i:a\.u\.?|arb\.?(?: ?u(?:nits?|\.)?)?)|au", "a.u."),
    ("(?i:counts?|cts|digits?)|ADU|LSB|DN", "count"),
    (r"dB ?\(([ACZ]|SPL)\)|dB (SPL)", r"dB\1\2"),
    (f"dB{_MICRO}V", "dBuV"),
    ("db", "dB"),
    ("dbm", "dBm"),
    ("(?i:°? ?brix|°bx)", "Brix"),
    ("ppm[vw]|PPM", "ppm"),
    ("ppb[vw]|PPB", "ppb"),
    (f"{_MICRO}[eε]", "microstrain"),
    # Electricity
    (f"(?:(m)|([MG]) ?)?{_OHM}", r"\1\2ohm"),
    (f"(?:[kK] ?|(?i:kilo?)){_OHM}", "kohm"),
    (f"(?i:mega?){_OHM}", "Mohm"),
    (f"{_MICRO} ?{_OHM}", "uohm"),
    (f"{_MICRO}([VvAaFf])", lambda found: "u" + found[1].upper()),
    ("[nm]?v|[nm]a|[pn]f|m?w", lambda found: found[0][:-1] + found[0][-1].upper()),
    ("[Kk]([VvWw])|K([ANJ])", lambda found: "k" + (found[1] or found[2]).upper()),
    ("KWh|kwh|KWH", "kWh"),
    ("(?i:amps?)", "A"),
    ("hz|HZ", "Hz"),
    ("(?i:khz)", "kHz"),
    ("M(?:hz|HZ)", "MHz"),
    ("(?i:ghz)", "GHz"),
    (rf"({_ELECTRIC})[ _]?(?i:dc|\(dc\))", r"\1_dc"),
    (rf"({_ELECTRIC})[ _]?(?i:ac|rms|eff|\((?:ac|rms)\))", r"\1_rms"),
    (rf"({_ELECTRIC})[ _]?(?i:p-?p|pk-pk|\(p-?p\))", r"\1_pp"),
    (rf"({_ELECTRIC})[ _]?(?i:pk?|peak|\((?:pk|peak)\))", r"\1_peak"),
    (r"([VAWN])s(?=\^-)|(N)m(?=\^-)", lambda found: "*".join(found[0])),  # Nm^-1 is N/m
    ("([VAWN])s", r"(\1*s)"),
    ("([mk]?)Gs?|([mk]?)(?i:gauss)", r"\1\2Gs"),
    # Rotation and rates
    (r"(?i:rpm|r\.p\.m\.?)|(?:r|U|tr|revs?)/min", "rpm"),
    ("RPS|(?:r|U|tr|revs?)/s", "rps"),
    ("revs?", "revolution"),
    ("(?i:cpm|bpm|dpm)", "(1/min)"),
    # Torque, before the lengths and masses that it is written with
    ("([mcdkM]?|da)N[.-]?([mc]?m)", r"(\1N*\2)"),
    (f"(?:(?:ft|foot){_TIMES}lb[fs]?|lb[fs]?{_TIMES}ft)$", "(lbf*ft)"),
    (f"(?:(?:in|inch){_TIMES}lb[fs]?|lb[fs]?{_TIMES}in)$", "(lbf*in)"),
    (f"(?:(?:in|inch){_TIMES}ozf?|ozf?{_TIMES}in)$", "(ozf*in)"),
    ("(k?gf)[-.]?(c?m)", r"(\1*\2)"),
    # Length, mass, force and viscosity
    ("mils?", "thou"),
    ("KG|Kg", "kg"),
    ("K(m|gf)", r"k\1"),
    ("mcg", "ug"),
    ("kp", "kgf"),
    ("(m?Pa)[.-]?s", r"(\1*s)"),
    ("cp", "cP"),
    ("cst", "cSt"),
    ("fc", "(lm/ft^2)"),
    # Flow
    ("(?i:lpm)", "(L/min)"),
    ("(?i:lph)", "(L/h)"),
    ("(?i:gpm)", "(gal/min)"),
    ("(?i:gph)", "(gal/h)"),
    ("(?i:cfm)", "(ft^3/min)"),
    ("(?i:cfh)", "(ft^3/h)"),
    ("(?i:fpm)", "(ft/min)"),
    ("(?i:kmh|kmph)", "(km/h)"),
    ("ccm", "cm^3"),
    ("(?i:sccm)", "sccm"),
    ("(?i:slp?m|sl/min)", "slm"),
    ("(?i:scf[mh])", lambda found: found[0].lower()),
    ("N(m?)L", r"N\1l"),
    ("([cmkdu]?m|ft|in|s)([23])", r"\1^\2"),
    (r"(s|min|h|[cm]?m|K)-([123])", r"\1^-\2"),
    # Pressure, and what it is measured from
    ("pa", "Pa"),
    ("(?i:([hk])pa([gad]?))", lambda found: f"{found[1].lower()}Pa{found[2].lower()}"),
    ("M(?:pa|PA)", "MPa"),
    ("mb", "mbar"),
    ("(?:m?(?i:bar|torr)|(?i:psi|atm))[gadGAD]?", lambda found: found[0].lower()),
    ("(?i:(mm|cm|in)(?:ch(?:es)?)?[ _]?hg)", lambda found: f"{found[1].lower()}Hg"),
    (r"(?i:(mm|cm|in|ft|m)(?:ch(?:es)?)?[ _]?(?:h[2₂]o|w\.?[cgs]\.?|ce|aq))", lambda found: f"{found[1].lower()}H2O"),
    (rf"({_PRESSURE})(?:[ _]?(?i:g|gauge)|[ _]rel\.?| ?(?i:\((?:g|gauge|rel\.?|ü)\)))", r"\1_gauge"),
    (rf"({_PRESSURE})(?:[ _]?(?i:a|abs\.?|absolute)| ?(?i:\((?:a|abs\.?|absolute)\)))", r"\1_absolute"),
    (rf"({_PRESSURE})(?:[dD]|[ _]?(?i:diff\.?)| ?(?i:\((?:d|diff\.?)\)))", r"\1_differential"),
)
_NORMAL_CUBIC_METRE = re.compile(r"\bNm(?:\^3|\*\*3|³)")
_COMPILED = [(re.compile(rf"(?<![\w%°])(?:{pattern})(?![\w%°]|\.\w)"), standard) for pattern, standard in _RULES]
_QUALIFIED = re.compile(r"(?<=\w)_(gauge|absolute|differential|dc|rms|pp|peak)\b")


@lru_cache(maxsize=1024)
def standard_spelling(unit: str) -> str:
    """`Nm` is `N*m`, `deg C` is `degC`, `% RH` is `%RH` and `psig` is `psi_gauge`.

    A bare `C` or `F` stays, since only its context can tell degrees from coulombs and farads.
    """
    spelt = _NORMAL_CUBIC_METRE.sub("Nm3", " ".join(unit.split()))
    for pattern, standard in _COMPILED:
        spelt = pattern.sub(standard, spelt)
    return spelt[1:-1] if re.fullmatch(r"\([^()]*\)", spelt) else spelt


def without_qualifier(spelt: str) -> tuple[str, str | None]:
    """Splits a standard spelling such as `psi_gauge` or `V_rms` into the unit, and what it says of the quantity."""
    found = _QUALIFIED.search(spelt)
    return _QUALIFIED.sub("", spelt), found[1] if found else None
