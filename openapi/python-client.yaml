# For openapi-python-client, which must be told to pass documents as bytes.
content_type_overrides:
  application/pdf: application/octet-stream
  application/xml: application/octet-stream
  image/svg+xml: application/octet-stream
