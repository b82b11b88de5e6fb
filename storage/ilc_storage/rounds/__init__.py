"""Proficiency rounds on disk: their settings, the key of blind codes, and the issued reports."""
