"""The advice that evaluation needs on a run that never ends: cells, closed forms and solutions."""
