"""What compiled engines are built from: heaps, streams of random numbers, and time in whole ticks."""
