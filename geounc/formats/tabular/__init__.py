"""Field books, levelling and point lists kept as CSV or in a spreadsheet."""
