"""The physics of the uniform electron gas, in Hartree atomic units. No fitting."""
