"""One module a format. Columns are counted from 1, as the formats' manuals count them."""
