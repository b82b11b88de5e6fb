"""Precision per level by ISO 5725: rulings, screening and variance components."""
