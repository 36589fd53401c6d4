"""Methods side by side on one table or several, and how that is laid out."""
