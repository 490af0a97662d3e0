rule clustering:
    input:
        [],
