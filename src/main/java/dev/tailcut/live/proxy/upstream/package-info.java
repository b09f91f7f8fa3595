/** Connections to backends in either protocol, and the health checks that use them. */
@NullMarked
package dev.tailcut.live.proxy.upstream;

import org.jspecify.annotations.NullMarked;
