# Defaults, at the thesis's own sizes.
clustering:
  # The HEALPix grid of the field and of the query points.
  nside: 256
  # Radii of the caps: ten from 1 to 35 degrees, in equal ratios.
  angles_deg: [1.0, 1.484, 2.204, 3.271, 4.856, 7.208, 10.7, 15.88, 23.58, 35.0]
  # The lowest multipole, the highest, and the number of bands.
  multipoles: [6, 180, 10]
  # Query points this near to masked sky are left out of the excess.
  mask_buffer_deg: 20

  # Your events: a sky map or a file of samples for each. Without any, a mock catalogue stands in.
  events: null
  events_format: {}
  # GWOSC's event table as CSV. With it, only events that pass the cuts are kept, with their properties.
  event_table: null
  # Section 3.1.1's cuts: false alarms a year, SNR, solar masses, and from Virgo's start to the end of O3.
  cuts: {max_far: 1, min_snr: 10, min_secondary_mass: 3, start: "2017-08-01", end: "2020-03-28"}

  # Your galaxies (a map or a catalogue) and their mask. Without a field, the stand-in below is simulated.
  field: null
  mask: null
  # What those files leave unsaid, as in a study: {frame: equatorial, ordering: ring}.
  field_format: {}
  mask_format: {}

  # The public releases, in place of `events` and of `field`. A checksum is written as sha256:<hex digits>.
  download:
    events: false
    galaxies: false
    # The folder that keeps them. null is astroquartet/downloads in your cache folder.
    cache: null
    event_table: {url: "https://gwosc.org/eventapi/csv/GWTC/", checksum: null}
    zenodo: "https://zenodo.org"
    # Each Zenodo record's archive of sky maps. null takes those of GWTC-2.1 and GWTC-3.
    records: null
    # For the SVM release, `classes` names its columns of the probabilities of galaxy, star and quasar.
    catalogue:
      url: "http://ssa.roe.ac.uk/cats/wiseScosPhotoz160708.csv.gz"
      checksum: null
      redshift: zPhoto_Corr
      classes: null
    mask: {url: "http://ssa.roe.ac.uk/WISExSCOSmask.fits.gz", checksum: null}

  # A lognormal field. The thesis gives the count and the median redshift of WISE×SuperCOSMOS, but no bias.
  stand_in:
    sources: 1.7e+7
    median_redshift: 0.2
    bias: 1.2

  # Figure 3.9: how many of the densest pixels are tracers, and how many random sets give the band.
  peaks:
    tracers: 36
    randoms: 100

  # What localises the mock events: fast or bayestar.
  localiser: fast
  # The mock events' inclination: uniform in angle as in the thesis, or isotropic.
  inclination: uniform
  # Whether detectors under an SNR of 4 are left_out of the localisation, or used. The thesis does not say;
  # left_out is the reading that fits its areas.
  quiet_detectors: left_out
  # How many events go through both localisers, and how many into the P-P plot of the fast one.
  localiser_check: {events: 20, calibration_events: 500}

  # Chapter 3's null catalogues.
  mocks:
    catalogues: 135
    # Events in each: no fewer than were observed. Any surplus is left out of the tests.
    events: 53
    # The share of the time that Hanford, Livingston and Virgo are on. In O3 it was about [0.75, 0.77, 0.76].
    duty_cycles: [1, 1, 1]
    # Posterior draws over which each statistic is averaged.
    draws: 1000
    # Localise only this many events, and repeat them at other right ascensions. null localises all.
    distinct: null
    # Jobs that share the localisation. This changes no number.
    batches: 2

  # Chapter 4.
  forecast:
    years: 10
    distinct: null
    batches: 6
    # LSST Y1's galaxies: its lensing sources, whose n(z) the thesis describes; or its clustering lenses.
    sample: sources
    # Your overdensity maps, such as Agora's five redshift bins. Without any, a lognormal field is simulated.
    field: null
    field_format: {}
    # The number of galaxies in each map. Five maps, from near to far, default to LSST Y1's lenses.
    field_weights: null
    nside: 1024
    angles_deg: [0.1, 0.1459, 0.2129, 0.3107, 0.4534, 0.6616, 0.9655, 1.409, 2.056, 3.0]
    mask_buffer_deg: 2
    # Events lie this far from their hosts, and this share of them ignores the field.
    scatter_deg: 0.15
    unclustered_share: 0.2
    # The two cuts on the 68% credible area.
    area_cuts_deg2: [50, 20]
    # Catalogues shifted at random in right ascension.
    controls: 100
    # Clustered catalogues. The first is the thesis's one, and the others draw the hosts anew.
    realisations: 30
    # The one that the figures and the scorecard show: the median, with the spread of all; or the first.
    shown: median
    # Posterior draws in the average that the thesis leaves to future work, and its grid.
    draws: 20
    posterior_nside: 256

# What each preset changes.
presets:
  quick:
    localiser_check: {events: 1, calibration_events: 50}
    mocks: {draws: 20, distinct: 400, batches: 1}
    forecast: {distinct: 600, batches: 1, nside: 256, controls: 50, realisations: 10, draws: 2}
  paper: {}
  cluster:
    localiser: bayestar
    mocks: {batches: 60}
    forecast: {batches: 280, draws: 100, posterior_nside: 1024}
