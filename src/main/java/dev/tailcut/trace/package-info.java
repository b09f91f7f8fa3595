/** Timing records, the sliding window that holds them, and their CSV form. */
@NullMarked
package dev.tailcut.trace;

import org.jspecify.annotations.NullMarked;
