"""Dives that are nothing but PDHG and array work, in any number of lanes and on either device."""
