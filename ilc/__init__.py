"""Statistics, acoustics and reports for interlaboratory studies."""
