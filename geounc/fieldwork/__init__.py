"""The field book, set reduction and traverse closure. Ends in a network."""
