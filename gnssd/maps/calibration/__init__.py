"""From the files beside a scan to its place on the ground: choosing, fitting, checking, storing."""
