"""Bringing stored forms and decisions to the current versions, when the coordinator asks for it."""
