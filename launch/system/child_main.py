"""Where a helper process begins: it imports the named modules, and calls the first one's `main`."""

import gc
import sys
from importlib import import_module

if __name__ == "__main__":
    # Imports leave no garbage, and looking for it takes a sixth of a short process's time.
    gc.disable()
    del sys.argv[0]
    modules = [import_module(name) for name in sys.argv]
    gc.freeze()
    gc.enable()
    modules[0].main()
