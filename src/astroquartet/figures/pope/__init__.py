"""The figures of the PoPE paper, and of a study with its method."""
