"""Abaqus and CalculiX input decks.

Reading: `scan` turns text into cards, `outline` sorts them into parts, instances and steps, and the rest interpret.
"""
