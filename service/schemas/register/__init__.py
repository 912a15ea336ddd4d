"""Instruments, and what is kept and compared of their records."""
