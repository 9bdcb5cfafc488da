"""Which user of this machine holds the other end of a TCP connection."""

import contextlib
import os
import socket
import struct
import sys
from ipaddress import ip_address

import psutil

Address = tuple[str, int]

# From Linux's sock_diag(7).
_NETLINK_SOCK_DIAG, _SOCK_DIAG_BY_FAMILY, _NLM_F_REQUEST = 4, 20, 1
_HEADER = struct.Struct("=IHH8x")
_REPLY = struct.Struct("=4x4s56xII")
"""Of `inet_diag_msg`: the two ports, the user and the inode."""


def is_own_connection(client: Address, server: Address) -> bool:
    """Whether the client's socket belongs to the user who runs this process."""
    return (_ask_linux if sys.platform == "linux" else _search_own_processes)(client, server)


def _ask_linux(client: Address, server: Address) -> bool:
    ports = struct.pack("!HH", client[1], server[1])
    hosts = struct.pack("16s16s", *(ip_address(host).packed for host, _ in (client, server)))
    family = socket.AF_INET6 if ":" in client[0] else socket.AF_INET
    any_state, any_interface, any_cookie = -1, 0, -1
    query = struct.pack("=BB2xi", family, socket.IPPROTO_TCP, any_state)
    query += ports + hosts + struct.pack("=Iq", any_interface, any_cookie)
    header = _HEADER.pack(_HEADER.size + len(query), _SOCK_DIAG_BY_FAMILY, _NLM_F_REQUEST)
    with socket.socket(socket.AF_NETLINK, socket.SOCK_DGRAM, _NETLINK_SOCK_DIAG) as kernel:
        kernel.send(header + query)
        reply = kernel.recv(4096)
    if _HEADER.unpack_from(reply)[1] != _SOCK_DIAG_BY_FAMILY:  # There is no such socket.
        return False
    found_ports, user, inode = _REPLY.unpack_from(reply, _HEADER.size)
    # The kernel may answer with a listener, and shows a closed socket as root's, with no inode.
    return bool(found_ports == ports and inode and user == os.geteuid())


def _search_own_processes(client: Address, server: Address) -> bool:
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error):
            is_own = process.uids().effective == os.geteuid()
            connections = process.net_connections("tcp") if is_own else []
            if any(each.laddr == client and each.raddr == server for each in connections):
                return True
    return False
