/** A pool's backends: which there are, and which are healthy. */
@NullMarked
package dev.tailcut.live.proxy.backend;

import org.jspecify.annotations.NullMarked;
