"""The default plot of a study, and saving figures."""
