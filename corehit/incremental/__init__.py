"""Solving again after a change, from what the last solve learned.

A `Draft` holds the problem as it changes, and a `Lesson` what one solve of it learned.
"""
