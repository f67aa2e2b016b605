"""The formula language: text to expression graphs, their derivatives and their values."""
