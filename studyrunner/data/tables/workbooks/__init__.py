"""Excel and OpenDocument workbooks to rows of text."""
