pixelpop: {}
