"""Finding text in any letter case and any script, alike on both databases."""

import unicodedata

from sqlalchemy import ColumnElement, or_


def folded(text: str | None) -> str:
    """Unicode's compatibility caseless form, in which Turkish's dotted and dotless i are both i.

    The stored terms are in this form, so a change here needs a migration that makes them again.
    """
    caseless = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text or "").casefold())
    return caseless.replace("i\N{COMBINING DOT ABOVE}", "i").replace("\N{LATIN SMALL LETTER DOTLESS I}", "i")


def holds(terms: ColumnElement[str], text: str) -> ColumnElement[bool]:
    """Whether the text is a part of these folded terms."""
    return terms.contains(folded(text), autoescape=True)


def each_word(search: str | None, *terms: ColumnElement[str]) -> list[ColumnElement[bool]]:
    """One condition for each word: that it is a part of any of these folded terms."""
    return [or_(*(holds(each, word) for each in terms)) for word in (search or "").split()]
