"""All that differs between Windows and the other systems. No module outside this folder asks which one it is on."""
