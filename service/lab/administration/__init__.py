"""Running the laboratory: its particulars, its keys, its audit trail and its backups.

It uses no other room.
"""
