"""Travel times in a layered, spherical earth."""
