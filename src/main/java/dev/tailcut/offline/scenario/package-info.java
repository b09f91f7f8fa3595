/** Reads and writes scenarios. */
@NullMarked
package dev.tailcut.offline.scenario;

import org.jspecify.annotations.NullMarked;
