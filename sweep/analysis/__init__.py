"""What can be learnt from a result or a model without a new sweep."""
