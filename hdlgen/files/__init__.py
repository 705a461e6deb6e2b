"""Users' files, read as they were meant or refused, and written whole or not at all."""
