"""Flores de Frutos and Serrano (1996): GLS for vector moving averages, z(t) = a(t) - θa(t-1)."""
