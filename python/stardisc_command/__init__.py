"""The `stardisc` command. It loads the native module alone, since NumPy would take longer than most commands."""

import signal
import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec


def main() -> int:
    package = find_spec("stardisc")
    native = package and PathFinder.find_spec("stardisc._native", package.submodule_search_locations)
    if not (native and native.loader):
        sys.exit("error: the package stardisc is damaged: install it again")
    module = module_from_spec(native)
    native.loader.exec_module(module)
    # Python's own handler would only be run once the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return int(module.run_command(["stardisc", *sys.argv[1:]]))
