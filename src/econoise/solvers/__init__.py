"""Numerical methods: parameters and a random stream in, arrays out."""
