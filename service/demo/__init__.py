"""Stores three simulated chains, which end at a client's pyrometer, infrared thermometer and pressure transducer."""

from dataclasses import replace
from datetime import date, timedelta

from service.demo import infrared, pressure, pyrometers
from service.lab.context import Lab
from service.schemas.administration.demo import Demo


def run(lab: Lab) -> Demo:
    """Its certificates have their own series of numbers, and are never signed with the laboratory's key."""
    settings = lab.settings.model_copy(update={"signing_key_file": None, "signing_certificate_file": None})
    asking, lab = lab, replace(lab, settings=settings, attempt=None)
    pyrometer, certificate = pyrometers.chain(lab, date.today() - timedelta(800))
    thermometer, its_certificate = infrared.chain(lab, date.today() - timedelta(45))
    demo = Demo(
        instrument_id=pyrometer.instrument_id,
        calibration_id=pyrometer.id,
        certificate_id=certificate.id,
        infrared_calibration_id=thermometer.id,
        infrared_certificate_id=its_certificate.id,
        transducer_calibration_id=pressure.transducer(lab, date.today() - timedelta(30)).id,
    )
    asking.remember(demo.instrument_id, demo.model_dump_json())
    return demo
