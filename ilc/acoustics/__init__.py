"""What is particular to acoustics: published tables, ratings and measurement models."""
