"""Life distributions: the simple families, compound ones, and competing failure modes."""
