"""Checks the checks: breaks generated Verilog in small ways, and sees whether the delivered bench notices."""
