"""Runs moto's server on a free loopback port, prints the port, and stops when standard input closes."""

import sys
from typing import Any

from moto.cloudfront.models import DefaultCacheBehaviour
from moto.server import ThreadedMotoServer

forget_triggers = DefaultCacheBehaviour.__init__


def keep_triggers(self: DefaultCacheBehaviour, config: dict[str, Any]) -> None:
    """Moto accepts a behaviour's Lambda associations but does not store them."""
    forget_triggers(self, config)
    self.lambda_function_associations = config.get("LambdaFunctionAssociations", {"Quantity": 0})


DefaultCacheBehaviour.__init__ = keep_triggers

server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
server.start()
print(server.get_host_and_port()[1], flush=True)
sys.stdin.read()
