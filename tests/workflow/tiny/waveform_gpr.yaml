waveform_gpr: {}
