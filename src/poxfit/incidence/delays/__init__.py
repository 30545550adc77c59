"""How much of each period's final count has been reported so far."""
