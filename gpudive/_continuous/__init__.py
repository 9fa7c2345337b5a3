"""LPs and QPs that are solved once, from cold: what is left of a model when its decisions are fixed."""
