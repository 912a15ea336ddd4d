"""The laboratory's logo and the QR code, each as an SVG, since Typst takes only text from memory."""

import base64
import io
from urllib.parse import urlencode

from service.errors import InvalidInput
from service.schemas.certifying.laboratory import Logo

_LARGEST_LOGO = 4_000  # pixels on a side
_PRINTED_LOGO = (900, 400)  # pixels, which is over 450 dpi as it is printed


def logo(stated: Logo | None) -> dict[str, str]:
    """The file of the logo, if there is one. It is in RGB, as PDF/A wants it."""
    if stated is None:
        return {}
    from PIL import Image, ImageOps

    try:
        data = base64.b64decode("".join(stated.data.split()), validate=True)
        with Image.open(io.BytesIO(data), formats=[stated.media_type.removeprefix("image/")]) as opened:
            if max(opened.size) > _LARGEST_LOGO:
                raise InvalidInput(f"the logo is larger than {_LARGEST_LOGO} pixels on a side", pointer="/logo/data")
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except (ValueError, OSError, SyntaxError, Image.DecompressionBombError):
        raise InvalidInput(f"the logo is not {stated.media_type} in base64", pointer="/logo/data") from None
    image.thumbnail(_PRINTED_LOGO)
    image.save(png := io.BytesIO(), "PNG", icc_profile=None)
    size, address = f'width="{image.width}" height="{image.height}"', base64.b64encode(png.getvalue()).decode()
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="data:image/png;base64,{address}"/></svg>'
    return {"logo.svg": svg}


def qr_text(number: str, sha256: str, address: str | None) -> str:
    """The number and the hash of the DCC: as a link to the laboratory's `address`, or as two lines of text."""
    if address is None:
        return f"Certificate {number}\nDCC SHA-256 {sha256}"
    return f"{address}?{urlencode({'number': number, 'sha256': sha256})}"


def qr_code(text: str) -> str:
    """Without a border, since the page leaves room around it."""
    import segno

    segno.make_qr(text, error="m").save(svg := io.BytesIO(), "svg", border=0, xmldecl=False)
    return svg.getvalue().decode()
