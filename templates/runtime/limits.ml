let stack = 10_000
