"""The demonstration."""

from service.schemas.base import Answer


class Demo(Answer):
    """Where its chains end. All its data are simulated."""

    instrument_id: str
    """The client's pyrometer."""
    calibration_id: str
    """Its latest calibration."""
    certificate_id: str
    transducer_calibration_id: str
