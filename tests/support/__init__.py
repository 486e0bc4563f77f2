"""What the tests share: the toolchain, the stand-in for OCanren, and ways to run the command."""
