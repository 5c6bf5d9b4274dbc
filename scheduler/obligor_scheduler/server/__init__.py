"""The parts of a running server: its service, its coordinator and the sending of alerts."""
