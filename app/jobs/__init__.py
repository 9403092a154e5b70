"""Running calculations: from bytes to bytes, in worker processes and in chunks."""
