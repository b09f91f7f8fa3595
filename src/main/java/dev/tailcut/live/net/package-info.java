/** Socket transports, addresses and TLS, shared by the proxy and the testbed. */
@NullMarked
package dev.tailcut.live.net;

import org.jspecify.annotations.NullMarked;
