"""Gathers everything that a certificate says into one view, and refuses one that would mislead."""

from service.lab.certificates.contents.gathering import gather, replaced, require_certifiable

__all__ = ["gather", "replaced", "require_certifiable"]
