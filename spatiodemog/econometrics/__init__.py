"""Estimators and tests. They know outcomes and regressors, not populations."""
