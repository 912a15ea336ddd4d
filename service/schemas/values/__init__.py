"""Uncertain values, and the tables and statements of uncertainty that every result shares."""
