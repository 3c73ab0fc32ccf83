"""Composition and field data as model inputs. The scikit-learn transformers are in `transformers`."""
