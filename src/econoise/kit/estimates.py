"""Numbers with standard errors, and features of curves and spectra."""

from econoise.analysis.curves import count_peaks, crossings, first_crossing, peak, peak_centre
from econoise.analysis.estimates import Estimate, jackknife, jackknifed, mean, proportion
from econoise.analysis.spectra import amplitudes, transform, whole_cycles
from econoise.arrays import Array

__all__ = [
    "Array",
    "Estimate",
    "amplitudes",
    "count_peaks",
    "crossings",
    "first_crossing",
    "jackknife",
    "jackknifed",
    "mean",
    "peak",
    "peak_centre",
    "proportion",
    "transform",
    "whole_cycles",
]
