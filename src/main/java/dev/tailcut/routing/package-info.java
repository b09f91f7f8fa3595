/** Which pool a request goes to, and whether it may be replicated. */
@NullMarked
package dev.tailcut.routing;

import org.jspecify.annotations.NullMarked;
