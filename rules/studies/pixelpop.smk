rule pixelpop_studies:
    input:
        [],
