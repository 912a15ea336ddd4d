"""Makes the manual's pictures of the page, by going through the tutorial: `python -m tests.web.pictures`."""

import io
import tempfile

from PIL import Image, ImageDraw

from tests.serving import serving
from tests.simulated import ROOT
from tests.web import week
from tests.web.browsing import User, chromium

FOLDER = ROOT / "docs/images"
SCREEN = {"width": 1100, "height": 800}
MARGIN = 10
CAPTION_HEIGHT = 22
# For a view of the week: its file, and the elements at which the picture begins and ends.
PICTURES = {
    "procedure-editor": ("tutorial-budget", "section:has(> h2:text-is('Budget'))", ".live"),
    "calibrate": ("tutorial-readings", "h2:text-is('Readings')", ".live .pair >> nth=0"),
    "certificate-form": ("tutorial-missing", "h2:text-is('Before it is issued')", ".closing"),
    "withdrawal": ("tutorial-withdrawal", "h1", "button.danger"),
    "recall": ("tutorial-recall", "h1", "section >> nth=1"),
}


def photograph(user, file, first, last):
    user.settle()
    user.page.wait_for_function("() => !document.getAnimations().length")
    user.page.evaluate("() => { document.activeElement.blur(); scrollTo(0, 0); }")
    user.page.mouse.move(0, 0)
    top, bottom = (user.page.locator(each).bounding_box() for each in (first, last))
    y = max(0, top["y"] - MARGIN)
    height = bottom["y"] + bottom["height"] + MARGIN - y
    shot = user.page.screenshot(full_page=True, clip={"x": 0, "y": y, "width": SCREEN["width"], "height": height})
    view = Image.open(io.BytesIO(shot))
    picture = Image.new("RGB", (view.width, view.height + CAPTION_HEIGHT), "#f4f6f9")
    picture.paste(view)
    drawing = ImageDraw.Draw(picture)
    drawing.text((view.width - MARGIN, view.height + 4), "Simulated data", "#565e6b", anchor="ra", font_size=12)
    drawing.rectangle((0, 0, picture.width - 1, picture.height - 1), outline="#d5dae1")
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        FOLDER / f"{file}.png", optimize=True
    )


def go_through_the_tutorial(user):
    def look(name):
        if name in PICTURES:
            photograph(user, *PICTURES[name])

    week.describe_the_laboratory(user, look)
    keys = week.create_keys(user, look)
    week.import_the_standard(user, look)
    week.write_a_procedure(user, look)
    user.sign_in(keys["technician"])
    week.calibrate_a_digital_thermometer(user, look)
    week.submit_a_certificate(user, look, "D-77", "quality@dairy.example")
    user.sign_in(keys["admin"])
    week.approve(user, look, "Certificate for D-77")
    week.withdraw_the_standard(user, look)


def show_the_demo(user):
    user.open()
    user.press("Load the demo")
    user.region("History").get_by_role("link").first.click()
    user.sees("Uncertainty in use")
    photograph(user, "page", "header", "main .pair >> nth=0")


def main():
    with chromium() as browser:
        for walk in (go_through_the_tutorial, show_the_demo):
            with (
                tempfile.TemporaryDirectory() as folder,
                serving(CALCHAIN_DATABASE_URL=f"sqlite:///{folder}/calchain.db") as server,
            ):
                user = User(browser, server.url)
                user.page.set_viewport_size(SCREEN)
                walk(user)


if __name__ == "__main__":
    main()
