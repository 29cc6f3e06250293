"""The problem as arrays: its conversion from the user's graph, its unit and every tolerance.

It imports only `errors` and `notes`.
"""
