"""Checked closed forms of derivatives, integrals, sums and limits."""
