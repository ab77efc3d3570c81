"""Superseded by recording.py."""

from gnssd.daemon.sources.recording import chunks as chunks
