clustering:
  nside: 32
  angles_deg: [3, 8, 20]
  multipoles: [6, 60, 4]
  mask_buffer_deg: 5
  peaks: {randoms: 20}
