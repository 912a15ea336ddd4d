"""The certificate as PDF/A-3, with its DCC attached."""

from service.certificates.pdf.document import Manuscript, file_stem, manuscript, require_printable

__all__ = ["Manuscript", "file_stem", "manuscript", "require_printable"]
