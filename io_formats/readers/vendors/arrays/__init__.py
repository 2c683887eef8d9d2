"""The programs that write files of named arrays, such as MATLAB, netCDF and HDF5 files."""
