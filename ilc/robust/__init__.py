"""Robust estimators of ISO 13528, Annex C."""
