"""Tables written for a terminal, a script or a spreadsheet."""
