"""From measurements to a draft document: fits, second and third law, estimates and the audit of tables."""
