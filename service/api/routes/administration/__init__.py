"""Routes for keys, probes, the demonstration and the page."""
