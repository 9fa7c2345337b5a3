"""Random models that mix every supported feature, judged against an exact reference."""
