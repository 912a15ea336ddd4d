"""Fixed points by their names in English, German and French."""

import re
from functools import lru_cache

from service.datasets.cells.numbers import Cell
from service.datasets.cells.vocabulary import fold
from service.metrology.thermometry.assigned import ASSIGNED_POINTS
from service.metrology.thermometry.its90 import FIXED_POINTS

_NAMES = {
    "H2": "e ?h2|hydrogene?|wasserstoff",
    "Ne": "neon",
    "O2": "oxygene?|sauerstoff",
    "Ar": "argon",
    "Hg": "mercury|quecksilber|mercure",
    "H2O": "water|wasser|eau|tpw|wtp|pte",
    "Ga": "gallium",
    "In": "indium",
    "Sn": "tin|zinn|etain",
    "Zn": "zinc|zink",
    "Al": "alumini?um",
    "Ag": "silver|silber|argent",
    "Au": "gold|or",
    "Cu": "copper|kupfer|cuivre",
    "Co-C": "co c",
    "Pt-C": "pt c",
    "Re-C": "re c",
}
_TRIPLE = re.compile(r"\b(?:tp|pt(?! c\b))\b|triple|tripel")
_PHASE_CHANGE = re.compile(r"\b(?:fp|mp|ep|sp)\b|freez(?:ing|e)|melt(?:ing)?|erstarrungs|schmelz|congelation|fusion")
_FILLER = re.compile(r"\b(?:of|the|de|du|des|von|l|d|cell|zelle|cellule|fixed|fixe)\b|(?:fix)?punkt|point")
_NAME = re.compile("|".join(f"({symbol.lower()}|{names})" for symbol, names in _NAMES.items()))
_POINTS = ASSIGNED_POINTS | FIXED_POINTS


@lru_cache(maxsize=1024)
def fixed_point(cell: Cell) -> str | None:
    """The point's symbol. “Ga TP” and “water MP” are other temperatures than the scale's, and give None."""
    if not isinstance(cell, str) or not 1 < len(cell) < 60 or not cell[0].isalpha():
        return None
    text = re.sub("[^a-z0-9]+", " ", fold(cell))
    found = _NAME.fullmatch(_FILLER.sub(" ", _PHASE_CHANGE.sub(" ", _TRIPLE.sub(" ", text))).strip())
    if not found or not found.lastindex:
        return None
    symbol = list(_NAMES)[found.lastindex - 1]
    wrong_state = _PHASE_CHANGE if _POINTS[symbol].state == "triple" else _TRIPLE
    return None if wrong_state.search(text) else symbol


def kelvin_of(symbol: str) -> float:
    return _POINTS[symbol].kelvin
