rule pixelpop:
    input:
        [],
