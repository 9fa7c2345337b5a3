"""Models as arrays: the user's problem, its check, and the presolved form that the search works on."""
