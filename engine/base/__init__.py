"""What every other part uses: array types, errors, progress, threads and the memory budget."""
