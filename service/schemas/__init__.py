"""Requests and answers: the contract."""
