"""Certificates: what they say, issuing them, how they stand, and verifying them.

It may use computing and the rooms below it. The files themselves are written by `service.certificates`.
"""
