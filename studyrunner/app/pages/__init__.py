"""The addresses of the page, and what each shows or changes."""
