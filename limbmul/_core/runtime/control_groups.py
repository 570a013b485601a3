"""The control groups through which Linux limits a process, as in a container."""

import os
import re
from collections.abc import Iterator


def folders(process: str, controller: str) -> Iterator[str]:
    """The folders of the process's groups for a controller, and of those above them, as far as they are mounted."""
    groups = {}
    for line in read(process, "cgroup").split("\n"):
        controllers, _, group = line.partition(":")[2].partition(":")
        if group and (not controllers or controller in controllers.split(",")):
            groups["cgroup" if controllers else "cgroup2"] = group

    for line in read(process, "mountinfo").split("\n"):
        mount, _, source = line.partition(" - ")
        kind = source.partition(" ")[0]
        if kind in groups and (kind == "cgroup2" or controller in source.rpartition(" ")[2].split(",")):
            # A container mounts only its own part of the tree.
            top, folder = map(_unescaped, mount.split(" ")[3:5])
            steps = os.path.relpath(groups[kind], top).split("/")
            if ".." not in steps:
                yield from (os.path.join(folder, *steps[:depth]) for depth in range(len(steps) + 1))


def _unescaped(path: str) -> str:
    """Linux writes a space, a tab, a newline or a backslash in a mount's path as three octal digits."""
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), path)


def read(folder: str, name: str) -> str:
    try:
        with open(os.path.join(folder, name), "rb") as stream:
            return os.fsdecode(stream.read()).strip()
    except OSError:
        return ""
