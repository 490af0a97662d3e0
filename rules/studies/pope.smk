rule pope_studies:
    input:
        [],
