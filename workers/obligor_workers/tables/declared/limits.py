"""A file past these sizes, far above real use, is refused before it exhausts the machine."""

MAX_COLUMNS = 100_000
MAX_FIELD_CHARACTERS = 100_000
MAX_LINE_BYTES = 16 << 20
MAX_LINES = 2**32 - 1
MAX_SHEET_CELLS = 100_000_000
# A sheet may span the allowance plus this many cells for each that is filled.
SHEET_ALLOWANCE_CELLS = 5_000_000
SHEET_CELLS_PER_FILLED = 20
# Only a table within these is searched for further tables, or transposed.
MAX_REARRANGED_BYTES = 8 << 20
MAX_REARRANGED_CELLS = 1_000_000

# A packed file may unpack to the allowance plus this many times its own size. Tables reach 30.
UNPACKED_ALLOWANCE_BYTES = 64 << 20
MAX_PACKING_RATIO = 200
# Workbooks, and binary tables inside an archive, are unpacked into memory.
MAX_UNPACKED_IN_MEMORY_BYTES = 2 << 30
