/** Turns traces into service and arrival models. */
@NullMarked
package dev.tailcut.model.fit;

import org.jspecify.annotations.NullMarked;
