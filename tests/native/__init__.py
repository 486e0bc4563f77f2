"""What the tests of native code share."""
