"""Sources with named columns: a row for each subject, cell, group or study."""
