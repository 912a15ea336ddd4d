"""What a certificate says, and how it stands once it has been issued.

`contents` gathers what is printed, with the verdicts of `conformity`. `standing` finds issued certificates,
`verification` checks a file, and `exports` gives a calibration's tables and plots. `service.lab.approval` issues them.

This package may use computing and the packages below that. `service.certificates` writes the files themselves.
"""
