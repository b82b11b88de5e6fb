"""Published examples beside ilc's figures. Each subject's module has `comparisons(shared)`."""
