"""Say what happens along a curve: whether an attractor is involved, its subtype, and its special points."""
