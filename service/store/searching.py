"""Finding text in any letter case and any script, alike on both databases."""

import re
import unicodedata

from sqlalchemy import ColumnElement, or_

_ACCENTS = re.compile("[\u0300-\u036f]")  # those of Latin, Greek and Cyrillic; other scripts' marks are letters


def folded(text: str | None) -> str:
    """The form in which two names are the same: without letter case or spare spaces, and with one i for Turkish's two.

    The stored terms are in this form or in `unaccented`, so a change to either needs a migration that makes them again.
    """
    caseless = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text or "").casefold())
    dotted = caseless.replace("i\N{COMBINING DOT ABOVE}", "i").replace("\N{LATIN SMALL LETTER DOTLESS I}", "i")
    return " ".join(dotted.split())


def unaccented(text: str | None) -> str:
    """The form that is searched. Greek drops its accents in capitals, as French often does, so it has none."""
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFD", folded(text))))


def holds(terms: ColumnElement[str], text: str) -> ColumnElement[bool]:
    """Whether the text is a part of these `unaccented` terms."""
    return terms.contains(unaccented(text), autoescape=True)


def each_word(search: str | None, *terms: ColumnElement[str]) -> list[ColumnElement[bool]]:
    """One condition for each word: that it is a part of any of these `unaccented` terms."""
    return [or_(*(holds(each, word) for each in terms)) for word in (search or "").split()]
