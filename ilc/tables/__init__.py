"""Tables of precision pooled over studies: the fit, its cross-checks and the draft to print."""
