"""The bundled examples, and the checking of scripts against published figures."""
