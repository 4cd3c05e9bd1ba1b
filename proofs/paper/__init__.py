"""The paper: its definitions, and a module of claims for each section."""
