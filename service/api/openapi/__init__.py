"""The API's description, with its examples and its list of codes."""
