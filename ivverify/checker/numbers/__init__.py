"""Evidence by evaluation: exact values, enclosures over a rounding box, and duality."""
