"""The commands, each a function that makes a request of its options, runs a use case, and reports the answer.

All of these modules are imported at every start, so they import anything heavy within their functions.
"""
