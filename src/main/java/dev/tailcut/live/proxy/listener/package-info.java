/** The listening sockets, and clients' connections in either protocol. */
@NullMarked
package dev.tailcut.live.proxy.listener;

import org.jspecify.annotations.NullMarked;
