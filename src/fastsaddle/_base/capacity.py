"""How much more memory this process may take."""

import math
import mmap
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

_PROC, _CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")


def available_memory() -> float:
    """In bytes: the least that the machine, a container and RLIMIT_AS leave."""
    if sys.platform == "win32":  # there an allocation that cannot fit fails
        return math.inf
    import resource

    free = _field("meminfo", "MemAvailable") + _field("meminfo", "SwapFree")
    rooms = [free or os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE]
    # A group's own count of its use includes the file cache, which would give way.
    rooms += [limit - _field("self/status", "VmRSS") for limit in _group_limits()]
    addresses = resource.getrlimit(resource.RLIMIT_AS)[0]
    if addresses != resource.RLIM_INFINITY:
        rooms.append(addresses - _field("self/status", "VmSize"))
    return max(0, min(rooms))


def _group_limits() -> Iterator[int]:
    """Those of this process's control group and of the groups above it, in either version."""
    for controller, path in re.findall(r"^\d+:(memory|):/(.*)", _read(_PROC / "self/cgroup"), re.M):
        name = "memory.limit_in_bytes" if controller else "memory.max"
        for group in (Path(path), *Path(path).parents):
            limit = _read(_CGROUPS / controller / group / name).strip()
            if limit.isdigit():
                yield int(limit)


def _field(file: str, name: str) -> int:
    found = re.search(rf"^{name}:\s*(\d+) kB", _read(_PROC / file), re.M)
    return 1024 * int(found[1]) if found else 0


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
