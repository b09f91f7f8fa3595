/** Clients and backends on loopback, between which a starting proxy rehearses. */
@NullMarked
package dev.tailcut.live.net.rehearsal;

import org.jspecify.annotations.NullMarked;
