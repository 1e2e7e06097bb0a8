"""Digests of our code and of users' modules, and the guard that holds a job to them."""
