"""Finishing a hand edit."""
