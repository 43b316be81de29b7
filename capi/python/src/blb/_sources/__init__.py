"""Where rows come from: memory, chunks, files and queries."""
