"""The two bounds on the error that noise causes in a Loewner model, and the linear algebra behind them."""
