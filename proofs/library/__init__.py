"""Claims on what the library adds to the paper, on its methods from end to end, and on their costs."""
