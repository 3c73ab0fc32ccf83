"""Learners, refits, hybrids, intervals and the model file.

Fitting may import scikit-learn, SciPy and XGBoost. Predicting uses NumPy alone, so that a model
starts quickly and does not depend on the versions that trained it.
"""
