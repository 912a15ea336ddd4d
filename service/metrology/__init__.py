"""Arrays in, arrays out: no HTTP, SQL, pydantic or files."""
