"""Tables in, pictures out. A plotting function takes the results of its studies and returns a Plate."""
