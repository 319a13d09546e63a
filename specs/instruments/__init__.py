"""The lab's instruments: their register, calibrations, tile checks, profiles and gauge studies."""
