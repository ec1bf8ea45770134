"""Findings for people: one page model, shown in the terminal and as HTML with figures."""
