"""Limits and parallelism: the stop rule, the work counter, the progress line and the pools.

It may import `model`.
"""
