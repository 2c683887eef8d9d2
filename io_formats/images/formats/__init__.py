"""One module for each kind of image file. `image_files.FORMATS` lists them."""
