"""The positions in a log: places that each hold one part, which is replaced again and again."""
