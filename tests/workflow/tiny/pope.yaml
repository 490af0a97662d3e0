pope: {}
