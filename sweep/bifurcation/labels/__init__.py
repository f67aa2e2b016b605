"""Say what happens along a curve."""
