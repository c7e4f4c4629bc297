"""Filters that choose which peptides a query is compared with."""
