"""Peiris, Mellor and Ainkaran: likelihood for many replicated, very short AR(1) series."""
