"""What the layouts of all results share: numbers, labels, sentences and the table of counts."""
