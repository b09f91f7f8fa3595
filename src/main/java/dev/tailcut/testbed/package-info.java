/** Synthetic backends and open-loop load. */
@NullMarked
package dev.tailcut.testbed;

import org.jspecify.annotations.NullMarked;
