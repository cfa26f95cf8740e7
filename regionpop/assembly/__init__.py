"""From a scenario and its data to the periods that the engine steps through."""
