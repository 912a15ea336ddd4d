"""Requests and answers: the contract.

The rooms, from the top floor down: `workflow`, `register`, `certifying`, `computing`, `models` and `values`, with
`administration` to one side. The modules here hold what they all share.
"""
