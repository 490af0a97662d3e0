rule waveform_gpr_studies:
    input:
        [],
