"""Copies out of the store, and their manifests."""
