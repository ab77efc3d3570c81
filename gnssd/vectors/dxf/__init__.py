"""DXF drawings, through ezdxf. It is slow to load, so import this only when a drawing is met.

document    a file as ezdxf's document, and back, by way of its `tags` and of `shortcuts`
figures     what one entity shows
blocks      how far blocks reach, and what they expand to
features    a drawing as features, or as points
vertices    the places that hold an entity to the ground
turning     one entity under the grid's local similarity
moving      a drawing in another system; `views` follow it
composing   a new drawing from features
"""

import json
import logging
import sys
import tempfile
from configparser import ConfigParser
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from unittest.mock import patch

from gnssd.text.formats import require

_NO_FONTS = {"version": 2, "font-faces": []}


def _import_ezdxf() -> None:
    """A plain import obeys any ezdxf.ini, scans all fonts and leaves their list in ~/.cache.

    It has no switch for that, so its options are set before the rest of it is run.
    """
    spec = find_spec("ezdxf")
    assert spec and spec.loader
    package = sys.modules["ezdxf"] = module_from_spec(spec)
    with patch.object(ConfigParser, "read"):
        options = import_module("ezdxf._options").options
    with tempfile.TemporaryDirectory(prefix="gnssd-") as folder:
        Path(folder, "font_manager_cache.json").write_text(json.dumps(_NO_FONTS))
        with patch.object(options, "xdg_path", return_value=Path(folder)):
            spec.loader.exec_module(package)


require("shapely")
if "ezdxf" not in sys.modules:
    require("ezdxf")
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)  # the user hears our messages
    _import_ezdxf()
