/** Turns traces into service and arrival models. */
@NullMarked
package dev.tailcut.fit;

import org.jspecify.annotations.NullMarked;
