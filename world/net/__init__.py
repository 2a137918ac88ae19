"""The world and the proxy on ZeroMQ. `docs/protocol.md` describes the wire."""
