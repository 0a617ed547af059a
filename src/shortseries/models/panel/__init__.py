"""Many short, independent AR(1) series with common parameters (Peiris, Mellor and Ainkaran)."""
