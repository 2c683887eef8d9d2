"""Files of named arrays (NumPy, MATLAB, HDF5, netCDF), and finding the field among them."""
