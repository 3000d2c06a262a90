"""Valenti, Fiasconaro and Spagnolo, on two competing species in coloured noise."""
