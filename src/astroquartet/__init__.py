"""Four astrostatistics methods: PixelPop, waveform GPR, kNN clustering and PoPE."""
