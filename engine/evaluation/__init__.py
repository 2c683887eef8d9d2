"""How good sensors and an estimator are, on the training snapshots and on folds."""
