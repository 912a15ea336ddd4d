"""The HTTP API. `routes` calls the use cases, `requests` reads what is sent, and `openapi` describes it all.

The modules here are what every request passes through: the server, the middleware, access, routing and the threads.
"""
