rule pope:
    input:
        [],
