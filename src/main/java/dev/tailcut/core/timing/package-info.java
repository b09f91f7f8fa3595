/** Timing records, and the sliding window that holds them. */
@NullMarked
package dev.tailcut.core.timing;

import org.jspecify.annotations.NullMarked;
