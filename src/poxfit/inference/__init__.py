"""What the counts tell: best values, draws, identifiability and Rt."""
