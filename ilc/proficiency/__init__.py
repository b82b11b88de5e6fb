"""Proficiency testing by ISO 13528."""
