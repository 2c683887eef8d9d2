"""The text of a PDF file, as a program other than the one that wrote it sees it."""

import shutil
import subprocess

import pytest


def pdf_text(path, order="-raw"):
    """On one line. `order` is "-raw" for the order of drawing, or "-layout" for that of reading."""
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext, which reads the report back, is not installed")
    text = subprocess.check_output(["pdftotext", order, "-enc", "UTF-8", path, "-"])
    return " ".join(text.decode("utf-8").split())
