rule clustering_studies:
    input:
        [],
