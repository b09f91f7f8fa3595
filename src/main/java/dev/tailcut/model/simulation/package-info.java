/** Virtual time around the scheduler. */
@NullMarked
package dev.tailcut.model.simulation;

import org.jspecify.annotations.NullMarked;
