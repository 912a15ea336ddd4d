"""Certificates, from a stored calibration to an issued pair of files, and how they stand afterwards.

`reviewing` prepares a certificate. It takes the text of an earlier one from `amendments`, what is printed from
`contents` and `conformity`, what is missing from `completeness`, and its warnings from `cautions`. `issuing` numbers
and stores it if the `policies` allow, at once or on the approval of one of the `drafts`. `standing` finds those that
have been issued, `verification` checks a file, and `exports` gives a calibration's tables and plots.

This package may use computing and the packages below that. `service.certificates` writes the files themselves.
"""
