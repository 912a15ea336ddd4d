"""Certificates, from their request and their draft to their verification."""
