"""How a fit is shown. Imported only inside methods, so that it never affects a number."""
