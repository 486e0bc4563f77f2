let number = 0x0ca_0000_0000_0000
