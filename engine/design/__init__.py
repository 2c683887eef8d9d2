"""The questions that a study answers: a layout, the spectrum, a comparison and a check."""
