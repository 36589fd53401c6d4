"""What labels, headings and numbers say."""
