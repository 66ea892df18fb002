"""The driver runs the ranked strategies, refines, and alone declares success."""
