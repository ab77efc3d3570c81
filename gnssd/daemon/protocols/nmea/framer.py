"""Superseded by protocols/framer.py."""

from gnssd.daemon.protocols.framer import Framer as Framer
from gnssd.text.nmea import checksum as checksum
