"""The demonstration."""

from service.schemas.base import Answer


class Demo(Answer):
    """Where its chains end. All its data are simulated."""

    instrument_id: str
    """The client's pyrometer."""
    calibration_id: str
    """Its latest calibration."""
    certificate_id: str
    """Of that calibration."""
    infrared_calibration_id: str
    """Of the client's 8–14 µm thermometer."""
    infrared_certificate_id: str
    """Of that calibration."""
    transducer_calibration_id: str
    """Of the client's pressure transducer."""
