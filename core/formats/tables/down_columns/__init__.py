"""Tables with wavelengths down a column and a sample in each other column, as spectrometers write them."""
