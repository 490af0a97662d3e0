rule waveform_gpr:
    input:
        [],
