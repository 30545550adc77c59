"""Figures as files and for notebooks, and the layout of a flow diagram."""
