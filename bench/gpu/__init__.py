"""The measurements on a GPU machine. `bash bench/on-gpu` builds the project offline and runs them."""
