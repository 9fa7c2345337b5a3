"""One run: threads, Ctrl-C, progress, and the gate that every solution passes."""
