"""The parts of the race between iipm and its peers; `race.py` is the command."""
