"""What users ask for: one module or package for each verb, such as `run`, `compare` and `backtest`."""
