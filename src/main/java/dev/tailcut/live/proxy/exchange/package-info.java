/** A request from its head to its last copy, and the pool whose scheduler it goes through. */
@NullMarked
package dev.tailcut.live.proxy.exchange;

import org.jspecify.annotations.NullMarked;
