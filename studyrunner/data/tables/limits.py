"""How large an input may be. Past these, a file is refused before it can exhaust memory."""

MEGABYTE = 1 << 20

MAX_FILE_BYTES = 500 * MEGABYTE
MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
# Rows times columns of a text table, where an empty cell still costs a byte and some time.
MAX_CELLS = 200_000_000
MAX_UNPACKED_BYTES = 500 * MEGABYTE
# A sheet is held as a full rectangle from A1 to its furthest value, at 32 bytes a cell.
MAX_SHEET_CELLS = 20_000_000
# Above 2**53 a float can't hold every whole number; this leaves room to add counts up.
MAX_COUNT = 10**12
