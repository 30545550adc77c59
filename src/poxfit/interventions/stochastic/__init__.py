"""Where luck matters: outbreaks of few people, and whether the chains of infection end."""
