"""Use cases: resolve citations, compute, and store in one transaction."""
