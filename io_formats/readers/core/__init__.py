"""What all readers share: their input and result, names, validity flags and storage."""
