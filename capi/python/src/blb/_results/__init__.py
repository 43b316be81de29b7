"""Results, with their tables, pictures and predictions."""
