"""What-if levers: changes made on top of a scenario's baseline."""
