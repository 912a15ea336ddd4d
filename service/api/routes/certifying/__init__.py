"""Routes for certificates, their drafts, and the laboratory that issues them."""
