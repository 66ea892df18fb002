"""The sparse factorisation: scaling, analysis, factors, and the last resort."""
