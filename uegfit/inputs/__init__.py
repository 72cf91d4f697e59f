"""Configs and data files, read into an Experiment. All input errors start here."""
