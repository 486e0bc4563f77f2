"""From core to core. `sequence.py` lists the passes in their order."""
