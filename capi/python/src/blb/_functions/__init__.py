"""The user's own functions as estimators."""
