"""Charts as plain shapes: start at chart.py. SVG, PNG and the PDF each paint what is laid out."""
