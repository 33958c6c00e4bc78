"""Closed forms for the ODEs that control problems lead to. Methods propose; `systems` checks."""
