"""Instruments that live in the study's database, beside those that have a file."""
