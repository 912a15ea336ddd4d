"""Procedures, the jobs that follow them, and the laboratory's scope and policies."""
