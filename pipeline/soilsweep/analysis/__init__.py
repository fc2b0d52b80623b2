"""Queries and statistics of a cube. Each reads it in batches, so it may be larger than memory."""
