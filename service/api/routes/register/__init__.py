"""Routes for instruments, their records and histories, and procedures."""
