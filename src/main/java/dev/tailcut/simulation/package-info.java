/** Virtual time around the scheduler. */
@NullMarked
package dev.tailcut.simulation;

import org.jspecify.annotations.NullMarked;
