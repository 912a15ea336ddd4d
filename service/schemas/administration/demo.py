"""The demonstration."""

from service.schemas.base import Answer


class Demo(Answer):
    """Where its chains end. All its data are simulated."""

    instrument_id: str
    """The client's pyrometer."""
    calibration_id: str
    """The latest calibration of that pyrometer."""
    certificate_id: str
    """The certificate of that calibration."""
    infrared_calibration_id: str
    """The calibration of the client's 8–14 µm thermometer."""
    infrared_certificate_id: str
    """The certificate of that thermometer's calibration."""
    transducer_calibration_id: str
    """The calibration of the client's pressure transducer."""
