"""What a study shows: its tables, plots and report."""
