"""What the server and its own client must agree on."""

API = "/api/v1"
TUS_PATH = f"{API}/uploads/"
TUS_VERSION = "1.0.0"
TUS_CONTENT_TYPE = "application/offset+octet-stream"
