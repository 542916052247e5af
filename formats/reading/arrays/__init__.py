"""Files of named arrays: each format is unpacked to variables, and the response is found among those."""
