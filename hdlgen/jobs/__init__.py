"""The work of the commands that join several layers, apart from their arguments and printing."""
