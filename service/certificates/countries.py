"""Countries: a DCC wants the code, and a reader the name."""

from typing import Any


def country_code(country: str | None) -> str | None:
    found = _find(country)
    return found and str(found.alpha_2)


def country_name(country: str) -> str:
    """A name stays as it was typed."""
    found = _find(country) if len(country.strip()) == 2 else None
    return str(getattr(found, "common_name", found.name)) if found else country


def _find(country: str | None) -> Any:
    import pycountry

    try:
        return pycountry.countries.lookup((country or "").strip())
    except LookupError:
        return None
