"""Keys, the audit trail, probes and the demonstration."""
