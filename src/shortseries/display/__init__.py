"""How a fit is shown. These modules are imported only inside methods, so they affect no number."""
