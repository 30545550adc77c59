"""The chance that the chains of infection end."""
