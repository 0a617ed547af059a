"""Formulas such as ``sales ~ price + C(quarter)``, evaluated on a user's frame."""
