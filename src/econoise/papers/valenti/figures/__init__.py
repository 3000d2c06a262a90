"""Valenti, Fiasconaro and Spagnolo."""
