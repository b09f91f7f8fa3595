/** Which pool a request goes to, and whether it may be replicated. */
@NullMarked
package dev.tailcut.live.routing;

import org.jspecify.annotations.NullMarked;
