"""Reports: one document model, and a module per kind of report that fills it."""
