"""What a cell or a column says: a date, a number, a word or a place."""
