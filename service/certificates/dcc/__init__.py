"""Digital Calibration Certificates: writing, signing, verifying and reading."""
