"""Studies that an experiment file describes, so that anyone can run them again."""
