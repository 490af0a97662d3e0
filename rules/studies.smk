# The four methods on a user's own data.


include: "studies/pixelpop.smk"
include: "studies/clustering.smk"
include: "studies/waveform_gpr.smk"
include: "studies/pope.smk"


rule studies:
    input:
        study_outputs(),
