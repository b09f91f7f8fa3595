/** What was read from a user's trace or access log, as the fits and the verdict take it. */
@NullMarked
package dev.tailcut.model.trace;

import org.jspecify.annotations.NullMarked;
