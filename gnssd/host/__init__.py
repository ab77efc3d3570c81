"""All that differs between Linux, Windows and macOS. The rest of gnssd does not ask which it is."""
