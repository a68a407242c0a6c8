"""`python -m eegret_server.openapi` prints the schema from which the frontend's types are made."""

import json

from eegret_server.app import create_api, describe_api

if __name__ == "__main__":
    print(json.dumps(describe_api(create_api()), indent=2))
