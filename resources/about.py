"""The program's name, version and citation."""

NAME = "Fewpoint"
VERSION = "1.1.0"
PURPOSE = "Choose the few PIV windows from which a whole flow field can be estimated."
CITATION = (
    "Y. Saito et al., “Determinant-based Fast Greedy Sensor Selection Algorithm”, arXiv:1911.08757"
)
