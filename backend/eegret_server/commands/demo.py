"""`eegret demo`."""

from eegret_server.commands.options import Data, Port


def demo(data: Data = None, port: Port = None) -> None:
    """Serve a simulated three-site study, with a sign-in link for each of its people."""
    from eegret_server import serving
    from eegret_server.settings import load_settings

    serving.serve(load_settings(data=data, port=port), demo=True)
