"""Reads a request's body and its query, and names the place of each fault."""
