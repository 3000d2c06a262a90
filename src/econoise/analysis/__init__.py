"""Estimators: spectra, signal-to-noise ratios, correlations and error bars."""
