"""The way from a stored calibration to an issued certificate.

`reviewing` prepares a certificate. It takes the text of an earlier one from `amendments`, what is missing from
`completeness`, and its warnings from `cautions` and `old_records`. `issuing` numbers and stores it if the `policies`
allow, at once or on the approval of one of the `drafts`.

This package may use every other in `service.lab`.
"""
