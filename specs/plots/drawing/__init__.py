"""The tools that all plots are drawn with, and the SVG, PDF and PNG that they become."""
