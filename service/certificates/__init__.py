"""One view of a certificate, rendered as a DCC and as a PDF; and the exports of a calibration."""
