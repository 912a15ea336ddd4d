"""The sentences of a certificate, which the DCC and the PDF share.

`statements` are about the certificate and the job, `explanations` about its numbers, and `verdicts` about conformity.
"""
