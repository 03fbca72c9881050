"""Formulas as text: the one grammar and translator of worksheets and paper files."""
