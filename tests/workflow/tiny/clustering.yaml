clustering: {}
