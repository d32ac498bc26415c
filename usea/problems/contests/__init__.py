"""The functions of the CEC competitions on real parameters, at the size that the user asks for."""
