"""Writing results: CSV, workbooks, pages and documents."""
