"""The reports of a proficiency round: one on the whole round, and one for each participant."""
