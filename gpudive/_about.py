"""The version, below everything that reports it."""

VERSION = "0.2.0"
SUMMARY = "Very good solutions, very fast, for mixed-integer programs with semi-continuous variables."
